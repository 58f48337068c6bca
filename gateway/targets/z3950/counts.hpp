// Reads what a Z39.50 server counts besides the hits: the query's words, and facets.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <vector>

#include "dbconf/database.hpp"
#include "gateway/merge/facets.hpp"
#include "gateway/merge/rank.hpp"
#include "gateway/protocols/z3950/responses.hpp"
#include "lattice/query.hpp"

namespace latticegate::targets::z3950 {

/// A server lists a count for each term, without its attributes. So the count for "emma" may be
/// that of "emma*" or of the whole title, and only the query tells which are a word's own.
[[nodiscard]] merge::WordCounts word_counts_of(std::span<const protocols::z3950::TermCount>,
                                               const lattice::NativeQuery&,
                                               const std::string& charset);

/// Those of the database's facets that came with a search, with up to `most` values of each.
[[nodiscard]] std::vector<merge::HitCounts> hit_counts_of(std::vector<protocols::FacetCounts> sent,
                                                          const dbconf::Database&, std::size_t hits,
                                                          std::size_t most);

}  // namespace latticegate::targets::z3950
