// Says a narrowing in the lattice, so that a database can be asked for it.
//
// The list still checks each record against the narrowing itself. So a wider condition costs
// nothing, and a narrower one is sent only for want of any other.
#pragma once

#include <functional>
#include <vector>

#include "gateway/merge/facets.hpp"
#include "lattice/planner/planner.hpp"

namespace latticegate::search {

/// Whether the database may be sent a narrowing's search.
using CanSend = std::function<bool(const lattice::NativeQuery&)>;

/// Adds to a plan what the database can be asked of each narrowing, and reports on the rest.
/// Narrowings by database are left out.
void plan_narrowings(const lattice::Lattice&, const std::vector<merge::Narrowing>&,
                     const lattice::Schema&, const rules::RuleSet*, lattice::Mapping,
                     const CanSend&, lattice::Plan&);

}  // namespace latticegate::search
