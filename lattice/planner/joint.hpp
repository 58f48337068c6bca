// Applies a database's rules to the conditions of a conjunction.
#pragma once

#include <memory>

#include "lattice/planner/condition.hpp"
#include "lattice/planner/prepared_query.hpp"
#include "lattice/rules/matcher.hpp"
#include "lattice/rules/rule_set.hpp"

namespace latticegate::lattice {

/// One matching that stands, and what it sends.
struct Firing {
    const rules::Rule* rule = nullptr;
    std::vector<const PreparedCondition*> taken;
    std::string emitted;
    MappedCondition mapped;  // Its bound is one of the conditions that it took.
};
using Firings = std::vector<std::shared_ptr<const Firing>>;

/// Conjuncts that must be translated as one, and the same query with their ORs outside.
struct Distribution {
    std::vector<std::size_t> members;
    Query query;
};

/// For one plan. The arguments must outlive it.
class JointMapper {
public:
    JointMapper(const PreparedQuery& query, const Schema& schema, const rules::RuleSet& rules)
        : query_(query), schema_(schema), rules_(rules) {}

    /// The matchings among conditions that are joined by AND.
    [[nodiscard]] Firings apply(const std::vector<const PreparedCondition*>&, Aim);
    /// The empty matchings. They hold of the whole query: `not [...]` sees all its conditions.
    [[nodiscard]] Firings defaults(Aim);
    /// Takes an AND into an OR, but only where one matching could span them, and within a cap.
    [[nodiscard]] std::vector<Distribution> distribute(const std::vector<Conjunct>&, Aim);

    /// Why a rule was not applied.
    [[nodiscard]] std::vector<std::string> take_warnings() { return std::move(effort_.warnings); }

private:
    [[nodiscard]] Firings fire(const std::vector<const PreparedCondition*>&, Aim, bool empty);

    const PreparedQuery& query_;
    const Schema& schema_;
    const rules::RuleSet& rules_;
    rules::Effort effort_;
    std::size_t conjunctions_made_ = 0;
};

}  // namespace latticegate::lattice
