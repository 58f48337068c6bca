// Keeps the tiers of one database for the round that improves its first page.
#pragma once

#include "gateway/search/results/fetching.hpp"
#include "gateway/search/results/filter_stage.hpp"

namespace latticegate::search {

/// A tier may be refused, be late, or be taken for something else by its server. None of that
/// counts against the database. The backend must outlive it.
class TierReader {
public:
    /// Enters the tiers in the round.
    TierReader(const Backend&, lattice::Tiers, RoundState&, net::Clock::time_point now);

    [[nodiscard]] const lattice::NativeQuery& search(std::size_t tier) const {
        return tiers_[tier].search;
    }
    /// Enters a tier's answer in the round. `is_known`: every record in it has been seen before.
    void take(std::size_t tier, std::size_t asked, const targets::Batch&,
              std::span<const FilteredRecord>, bool is_known, RoundState&,
              net::Clock::time_point now);
    /// Of those that have been asked.
    [[nodiscard]] std::vector<TierReport> reports(const RoundState&) const;

private:
    [[nodiscard]] std::string hint_of(std::size_t tier) const;

    const Backend* backend_;
    std::vector<lattice::Tier> tiers_;
    std::vector<bool> is_asked_;
};

[[nodiscard]] TierReport report_of(const Backend&, const lattice::Tier&);

}  // namespace latticegate::search
