// Translates a query for one database.
#pragma once

#include "lattice/plan.hpp"
#include "lattice/schema.hpp"

namespace latticegate::lattice {

/// docs/mapping.md explains the result.
[[nodiscard]] Plan make_plan(const Lattice&, const Schema&, const Query&, Mapping);

}  // namespace latticegate::lattice
