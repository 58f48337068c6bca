// What the targets that search an index of the gateway's own have in common.
#pragma once

#include "gateway/catalog/file/catalog.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::targets {

/// Their fields are attributes. These throw Error(unsupported_index) for any other.
[[nodiscard]] lattice::Query to_query(const lattice::Lattice&, const lattice::NativeQuery&);
[[nodiscard]] catalog::WordRange to_range(const lattice::Lattice&, const Scan&);

[[nodiscard]] TermList to_term_list(std::vector<catalog::Word>);

}  // namespace latticegate::targets
