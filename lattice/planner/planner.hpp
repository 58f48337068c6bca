// Translates a query for one database.
#pragma once

#include "lattice/plan.hpp"
#include "lattice/planner/prepared_query.hpp"
#include "lattice/rules/rule_set.hpp"
#include "lattice/schema.hpp"

namespace latticegate::lattice {

/// `rules` may be null. docs/reference/mapping.md and docs/guides/rules.md explain the result.
[[nodiscard]] Plan make_plan(const PreparedQuery&, const Schema&, const rules::RuleSet* rules,
                             Mapping);

}  // namespace latticegate::lattice
