// The work on each fetched record that needs no other record: the filter, its profile and its fit.
#pragma once

#include <optional>
#include <vector>

#include "converters/reader.hpp"
#include "gateway/merge/matching/profile.hpp"
#include "gateway/search/backend.hpp"

namespace latticegate::search {

struct FilteredRecord {
    converters::Record record;
    std::uint64_t fingerprint = 0;  // Equal for a record that a target repeats.
    lattice::Verdict verdict = lattice::Verdict::yes;
    // Not made when the verdict is no.
    merge::Profile profile;
    merge::Fit fit;
};

/// Immutable, so it runs on whichever thread received the records.
class FilterStage {
public:
    /// With the filter off, whatever is `unchecked` stays unknown.
    FilterStage(std::shared_ptr<const Question>, std::shared_ptr<const Backend>,
                const lattice::Query& unchecked);

    [[nodiscard]] std::vector<FilteredRecord> operator()(std::vector<converters::Record>) const;
    /// For the records of a tier, on which the database's word does not count: it leaves out those
    /// that certainly do not meet the whole query.
    [[nodiscard]] std::vector<FilteredRecord> of_tier(std::vector<converters::Record>) const;

private:
    [[nodiscard]] lattice::Verdict check(const lattice::Filter&, const converters::Record&) const;

    std::shared_ptr<const Question> question_;
    std::shared_ptr<const Backend> backend_;
    std::optional<lattice::Filter> filter_;
    lattice::Verdict unfiltered_ = lattice::Verdict::yes;
};

}  // namespace latticegate::search
