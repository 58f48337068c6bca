#include "lattice/planner/planner.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "lattice/planner/operators.hpp"
#include "lattice/planner/translator.hpp"

namespace latticegate::lattice {
namespace {

struct Attempt {
    Translation whole;
    Query unchecked;
};

/// A conjunct that cannot have let a wrong record through is trusted, and not checked again.
Attempt attempt(const Translator& translator, const std::vector<Conjunct>& conjuncts, Aim aim) {
    std::vector<Translation> parts = translator.translate(conjuncts, aim);
    std::vector<Query> unchecked;
    for (std::size_t i = 0; i < parts.size(); ++i) {
        if (parts[i].bound.wider) unchecked.push_back(conjuncts[i].as_query());
    }
    return {conjoin(std::move(parts)), Query::all_of(unchecked)};
}

RuleReport report_of(const Firing& firing, const Plan& plan) {
    RuleReport report{.name = firing.rule->name, .emitted = firing.emitted};
    for (const PreparedCondition* taken : firing.taken) {
        report.conditions.push_back(plan.conditions[taken->number].attribute + ' ' + taken->term);
    }
    return report;
}

/// A condition that went several ways is reported by the closest of them, with all their fields.
void report(const PreparedQuery& query, const std::vector<Trace>& traces, Plan& plan) {
    plan.conditions.reserve(query.conditions().size());
    for (const PreparedCondition& prepared : query.conditions()) {
        plan.conditions.push_back(
            {query.lattice()[prepared.split.condition->attribute].name, prepared.term});
    }
    std::vector<const Firing*> reported;
    for (const Trace& trace : traces) {
        ConditionReport& condition = plan.conditions[trace.condition];
        const Firing* firing = trace.firing.get();
        condition.operation = std::min(condition.operation, trace.operation);
        add_each_once(condition.fields, firing != nullptr ? firing->mapped.fields : trace.fields);
        add_each_once(condition.notes, firing != nullptr ? firing->mapped.notes : trace.notes);
        if (firing == nullptr) continue;
        add_each_once(condition.rules, {firing->rule->name});
        if (contains(reported, firing)) continue;
        reported.push_back(firing);
        plan.rules.push_back(report_of(*firing, plan));
    }
}

void explain_skipping(const Query& query, const Bound& bound, Plan& plan) {
    plan.rules.clear();
    std::vector<std::string> attributes;
    for (ConditionReport& condition : plan.conditions) {
        if (condition.operation != Operation::ignorance) {
            condition = {condition.attribute, condition.term};
        } else {
            add_once(attributes, condition.attribute);
        }
    }
    if (bound.query.is_nothing()) {
        plan.notes.emplace_back("no record can satisfy the query");
    } else if (query.is_everything() || attributes.empty()) {
        plan.notes.emplace_back(
            "the query asks for all records, or all but some; add a condition "
            "that they must meet");
    } else {
        plan.notes.push_back(fmt::format("none of its fields can search for {} as asked",
                                         fmt::join(attributes, " or ")));
    }
}

void explain_operators(const Schema& schema, const Searches& searches, Plan& plan) {
    if (searches.queries.size() > 1) {
        plan.notes.push_back(
            fmt::format("the database has no OR, so it gets {} searches", searches.queries.size()));
    }
    if (searches.wider) {
        plan.notes.push_back(
            fmt::format("some terms are left out, for want of {}", schema.has_and ? "OR" : "AND"));
    }
    if (searches.narrower) {
        plan.notes.push_back(fmt::format("branches past the first {} are left out", max_searches));
    }
}

}  // namespace

Plan make_plan(const PreparedQuery& query, const Schema& schema, const rules::RuleSet* rules,
               Mapping mapping) {
    const Aim aim = mapping == Mapping::closest ? Aim::closest : Aim::complete;
    std::optional<JointMapper> joint;
    if (rules != nullptr) joint.emplace(query, schema, *rules);
    const Translator translator(query, schema, joint ? &*joint : nullptr);
    Attempt chosen = attempt(translator, query.conjuncts(), aim);
    Bound& bound = chosen.whole.bound;
    if (!bound.sendable() && !bound.query.is_nothing()) {
        chosen = attempt(translator.salvaging(true), query.conjuncts(), aim);
    }

    Plan plan;
    report(query, chosen.whole.traces, plan);
    if (joint && bound.sendable()) {
        for (const auto& firing : joint->defaults(aim)) {
            bound = conjoin({bound, firing->mapped.bound});
            plan.rules.push_back(report_of(*firing, plan));
        }
    }
    if (joint) plan.notes = joint->take_warnings();
    if (!bound.sendable()) {
        explain_skipping(query.query(), bound, plan);
        return plan;
    }
    Searches searches = fit_operators(schema, bound.query);
    explain_operators(schema, searches, plan);
    plan.fidelity = fidelity_of(bound.wider || searches.wider, bound.narrower || searches.narrower);
    plan.unchecked = searches.wider || !schema.trusted ? query.query() : chosen.unchecked;
    plan.searches = std::move(searches.queries);
    return plan;
}

}  // namespace latticegate::lattice
