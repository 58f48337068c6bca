// The work on each fetched record that needs no other record: the filter, and its profile.
#pragma once

#include <optional>
#include <vector>

#include "converters/reader.hpp"
#include "gateway/merge/profile.hpp"

namespace latticegate::search {

struct Screened {
    converters::Record record;
    std::uint64_t fingerprint = 0;  // Equal for a record that a target repeats.
    lattice::Verdict verdict = lattice::Verdict::yes;
    merge::Profile profile;  // Not made when the verdict is no.
};

/// Immutable, so it runs on whichever thread received the records.
class Screen {
public:
    /// With `filter` off, whatever is `unchecked` stays unknown.
    Screen(const lattice::Lattice&, converters::Reader, const lattice::Query& unchecked,
           bool filter);

    [[nodiscard]] std::vector<Screened> operator()(std::vector<converters::Record>) const;

private:
    converters::Reader reader_;
    std::optional<lattice::Filter> filter_;
    lattice::Verdict unfiltered_ = lattice::Verdict::yes;
};

}  // namespace latticegate::search
