// The keys by which a Z39.50 or SRU server is asked to rank, sort or count its hits.
#pragma once

#include <vector>

#include "dbconf/read/protocols.hpp"

namespace latticegate::dbconf {

[[nodiscard]] std::vector<DatabaseKey> order_keys();
/// Reads `relevance`, [sort] and [facets], whose values must be native fields of `protocol`.
void read_order(const DatabaseFile&, Protocol protocol, Database&);

}  // namespace latticegate::dbconf
