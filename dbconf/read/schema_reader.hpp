// Reads what a database can search from its file.
#pragma once

#include "base/settings.hpp"
#include "dbconf/config.hpp"

namespace latticegate::dbconf {

/// Reads the keys fields, named_fields, operators, covered and trusted of a database's root table.
/// The protocol or the lattice is absent when it is itself mistaken; what depends on it is then
/// left unchecked, so that one mistake gives one message.
[[nodiscard]] lattice::Schema read_schema(const Setting& root, std::optional<Protocol>,
                                          const lattice::Lattice*);

}  // namespace latticegate::dbconf
