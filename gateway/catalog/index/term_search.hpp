// Bounds the records in which one condition holds, from the index alone. For this folder only.
#pragma once

#include "gateway/catalog/index/lookup.hpp"

namespace latticegate::catalog {

/// lattice::TermMatcher defines what matches. The bounds differ only where tokens cannot tell:
/// proximity, signs as in C++, words written together, and masks or likeness within a phrase.
[[nodiscard]] Bounds search_term(Lookup&, const lattice::Lattice&, const lattice::Condition&);

}  // namespace latticegate::catalog
