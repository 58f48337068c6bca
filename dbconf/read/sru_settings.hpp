// The keys that only a database over SRU has.
#pragma once

#include <vector>

#include "dbconf/read/protocols.hpp"

namespace latticegate::dbconf {

[[nodiscard]] std::vector<DatabaseKey> sru_keys();
void read_sru(const DatabaseFile&, Database&);

}  // namespace latticegate::dbconf
