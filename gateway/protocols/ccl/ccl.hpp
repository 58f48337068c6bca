// CCL (ISO 8777), as Z39.50 and Pazpar2 clients write it.
#pragma once

#include "lattice/query.hpp"

namespace latticegate::protocols {

/// Qualifiers are attributes, their CQL names, and the usual ti, au, su, isbn, issn and date.
/// Throws Error with the fault that the client should be told.
[[nodiscard]] lattice::Query parse_ccl(const lattice::Lattice&, std::string_view text);

}  // namespace latticegate::protocols
