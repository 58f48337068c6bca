// Maps one condition through the lattice: equality, specialization, generalization or ignorance.
#pragma once

#include "lattice/plan.hpp"
#include "lattice/planner/clauses.hpp"

namespace latticegate::lattice {

struct MappedCondition {
    Bound bound;
    Operation operation = Operation::ignorance;
    std::vector<std::string> fields;
    std::vector<std::string> notes;
};

[[nodiscard]] MappedCondition map_condition(const Lattice&, const Schema&, const SplitCondition&,
                                            Aim);
[[nodiscard]] MappedCondition map_condition(const Lattice&, const Schema&, const Condition&, Aim);

}  // namespace latticegate::lattice
