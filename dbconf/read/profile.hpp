// What a database is taken to search when its file lists no fields.
#pragma once

#include "dbconf/config.hpp"

namespace latticegate::dbconf {

/// Whether the gateway searches its own index of the records, whose fields are the attributes.
[[nodiscard]] constexpr bool is_stored(Protocol protocol) {
    return protocol == Protocol::file || protocol == Protocol::oai ||
           protocol == Protocol::union_catalog;
}

/// For a server, the fields of etc/profiles that the lattice has attributes for. For a file, every
/// attribute.
[[nodiscard]] lattice::Schema default_schema(Protocol, const lattice::Lattice&);

/// The field of a file database for one attribute, with all that the catalog can do with it.
[[nodiscard]] lattice::Field file_field(const lattice::Lattice&, lattice::AttributeId);

}  // namespace latticegate::dbconf
