// Rewrites what people type as strict CQL, and says where it goes wrong, which YAZ cannot.
#pragma once

#include <string>
#include <string_view>

#include "gateway/protocols/cql/cql.hpp"

namespace latticegate::protocols::cql {

struct StrictQuery {
    std::string search;  // Without sortBy: of three or more keys, YAZ 5.34 keeps only two.
    std::vector<SortKey> sort;
};

/// Joins bare words into one quoted term, and reads "and not" as "not".
/// Throws Error: malformed_query with the place, or query_too_large for needless brackets that
/// nest too deep.
[[nodiscard]] StrictQuery to_strict(const lattice::Lattice&, std::string_view utf8);

}  // namespace latticegate::protocols::cql
