// Turns what a rule emits into a native query.
#pragma once

#include "lattice/planner/condition.hpp"
#include "lattice/rules/engine.hpp"

namespace latticegate::lattice {

/// A bound of the emissions themselves. An attribute goes through the four operations; a quoted
/// field gets the term as it is written; a list stands for any of its items. `shown` is set to the
/// emissions as text. Throws rules::FunctionError for what cannot be a condition.
[[nodiscard]] MappedCondition map_emissions(const Lattice&, const Schema&, const rules::Emissions&,
                                            Aim, std::string& shown);

}  // namespace latticegate::lattice
