// What a database is taken to search when its file lists no fields.
#pragma once

#include "dbconf/config.hpp"

namespace latticegate::dbconf {

/// By the protocol's row in the table, which names one of the three below.
[[nodiscard]] lattice::Schema default_schema(Protocol, const lattice::Lattice&);

/// The fields of the protocol's file in etc/profiles that the lattice has attributes for.
[[nodiscard]] lattice::Schema shipped_profile(Protocol, const lattice::Lattice&);
/// For records that the gateway indexes itself.
[[nodiscard]] lattice::Schema every_attribute(Protocol, const lattice::Lattice&);
/// For a database of whose fields nothing can be known.
[[nodiscard]] lattice::Schema no_fields(Protocol, const lattice::Lattice&);

/// The field of a file database for one attribute, with all that the catalog can do with it.
[[nodiscard]] lattice::Field file_field(const lattice::Lattice&, lattice::AttributeId);

}  // namespace latticegate::dbconf
