// The keys that only a database over Z39.50 has.
#pragma once

#include <vector>

#include "dbconf/read/protocols.hpp"

namespace latticegate::dbconf {

[[nodiscard]] std::vector<DatabaseKey> z3950_keys();
void read_z3950(const DatabaseFile&, Database&);

}  // namespace latticegate::dbconf
