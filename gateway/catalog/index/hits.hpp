// What a search of an index found, and in which order.
#pragma once

#include <string>
#include <vector>

#include "gateway/catalog/index/record_set.hpp"
#include "gateway/merge/rank.hpp"

namespace latticegate::catalog {

struct Hits {
    std::string index;  // The Overview::index that the numbers belong to. A file has only one.
    RecordSet numbers;
    RecordSet searched;        // The live records of the scope, when the hits were found.
    bool is_narrowed = false;  // The index could apply narrowings.
};

struct Ranking {
    std::vector<RecordNumber> order;  // Of all the hits. Empty for the order of storage.
    bool is_sorted = false;           // That is the order that was asked for.
    merge::WordCounts word_counts;    // Among Hits::searched, if the words were looked up.
};

/// The numbers at up to `count` positions from `offset`.
[[nodiscard]] std::vector<RecordNumber> page_of(const Hits&, const Ranking&, std::size_t offset,
                                                std::size_t count);

}  // namespace latticegate::catalog
