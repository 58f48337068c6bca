#include "lattice/planner/planner.hpp"

#include <algorithm>

#include <fmt/format.h>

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

Fidelity fidelity_of(bool wider, bool narrower) {
    if (wider) return narrower ? Fidelity::approximate : Fidelity::superset;
    return narrower ? Fidelity::subset : Fidelity::exact;
}

std::vector<ConditionReport> report(const Lattice& lattice, std::vector<Trace> traces) {
    std::vector<ConditionReport> reports;
    reports.reserve(traces.size());
    for (Trace& trace : traces) {
        reports.push_back({.attribute = lattice[trace.condition->attribute].name,
                           .term = to_string(trace.condition->term),
                           .operation = trace.operation,
                           .fields = std::move(trace.fields),
                           .notes = std::move(trace.notes)});
    }
    return reports;
}

void explain_skipping(const Query& query, const Bound& bound, Plan& plan) {
    std::vector<std::string> attributes;
    for (ConditionReport& condition : plan.conditions) {
        if (condition.operation != Operation::ignorance) {
            condition = {condition.attribute, condition.term};
        } else if (std::count(attributes.begin(), attributes.end(), condition.attribute) == 0) {
            attributes.push_back(condition.attribute);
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

Plan make_plan(const Lattice& lattice, const Schema& schema, const Query& query, Mapping mapping) {
    const Aim aim = mapping == Mapping::closest ? Aim::closest : Aim::complete;
    const std::vector<Conjunct> conjuncts = conjuncts_of(query);
    Attempt chosen = attempt(Translator(lattice, schema, false), conjuncts, aim);
    if (!chosen.whole.bound.sendable() && !chosen.whole.bound.query.is_nothing()) {
        chosen = attempt(Translator(lattice, schema, true), conjuncts, aim);
    }
    const Bound& bound = chosen.whole.bound;

    Plan plan;
    plan.conditions = report(lattice, std::move(chosen.whole.traces));
    if (!bound.sendable()) {
        explain_skipping(query, bound, plan);
        return plan;
    }
    Searches searches = fit_operators(schema, bound.query);
    explain_operators(schema, searches, plan);
    plan.fidelity = fidelity_of(bound.wider || searches.wider, bound.narrower || searches.narrower);
    plan.unchecked = searches.wider || !schema.trusted ? query : chosen.unchecked;
    plan.searches = std::move(searches.queries);
    return plan;
}

}  // namespace latticegate::lattice
