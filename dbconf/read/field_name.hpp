// Tells whether the name of a native field can be right for a protocol.
#pragma once

#include "dbconf/config.hpp"

namespace latticegate::dbconf {

/// Whether a Z39.50 server could know a use attribute by this name, such as "au".
[[nodiscard]] bool is_use_name(std::string_view);

/// What is wrong with the name, with the way out; nothing if a database might have such a field.
[[nodiscard]] std::optional<std::string> why_bad_field_name(std::string_view name, Protocol,
                                                            const lattice::Lattice&);

// The checks that the table of protocols chooses from.
using FieldNameCheck = std::optional<std::string>(std::string_view name, const lattice::Lattice&);
FieldNameCheck why_not_z3950_field, why_not_cql_index, why_not_attribute;

}  // namespace latticegate::dbconf
