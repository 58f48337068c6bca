// The fields of databases that hold plain values and have no index of words: columns, properties.
#pragma once

#include "base/settings.hpp"
#include "dbconf/config.hpp"

namespace latticegate::dbconf {

/// With all that a regular expression can do for the attribute.
[[nodiscard]] lattice::Field value_field(const lattice::Lattice&, std::string name,
                                         lattice::AttributeId);

/// Adds a field of this name for record-id unless there is one, so that a record's id finds it.
void add_id_field(std::string name, const lattice::Lattice&, lattice::Schema&);

/// Has the database's records read as values of its fields' attributes, and checked by the filter.
void read_as_values(const Setting& root, const lattice::Lattice&, Database&);

}  // namespace latticegate::dbconf
