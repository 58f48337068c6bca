// Puts all the hits of a search in order. For this folder only.
//
// Reading a record costs a hundred times what its entries in the index do. So every hit gets a
// guessed score from the places of the words and the mark of its title, and only the best are read
// and scored as the gateway will score them.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "converters/record.hpp"
#include "gateway/catalog/index/hits.hpp"
#include "gateway/catalog/index/lookup.hpp"
#include "gateway/merge/rank.hpp"
#include "gateway/merge/sort.hpp"

namespace latticegate::catalog {

/// How many of the best guesses are read.
inline constexpr std::size_t hits_scored_exactly = 500;

/// Nothing for a record that can no longer be read.
using RecordOf = std::function<std::optional<converters::Record>(RecordNumber)>;

/// As Catalog::rank describes. An index without its listing cannot sort by date, title or author,
/// and leaves the hits as they are stored.
[[nodiscard]] Ranking rank_hits(const Index&, const Hits&, std::span<const merge::SortKey>,
                                const merge::Ranker&, const RecordOf&);

}  // namespace latticegate::catalog
