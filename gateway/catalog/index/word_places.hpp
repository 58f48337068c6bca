// Says where each hit has the ranked words, and how common those are. For this folder only.
#pragma once

#include <cstdint>
#include <vector>

#include "gateway/catalog/index/hits.hpp"
#include "gateway/catalog/index/lookup.hpp"
#include "gateway/merge/rank.hpp"

namespace latticegate::catalog {

/// It reads each word's slots once, and no record.
class WordPlaces {
public:
    WordPlaces(const Index&, const Hits&, const merge::Ranker&);

    /// Among Hits::searched.
    [[nodiscard]] const merge::WordCounts& counts() const { return counts_; }
    /// By the hit's position in the order of storage.
    [[nodiscard]] merge::Ranker::Places of(std::size_t hit) const;

private:
    std::size_t words_;
    std::vector<std::uint8_t> places_;  // For each hit, a byte for each word.
    merge::WordCounts counts_;
};

}  // namespace latticegate::catalog
