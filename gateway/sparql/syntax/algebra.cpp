#include "gateway/sparql/syntax/algebra.hpp"

#include <algorithm>

#include "gateway/sparql/engine/functions.hpp"

namespace latticegate::sparql {
namespace {

void bind_values(Pattern& pattern) {
    for (std::size_t i = 0; i < pattern.variables.size(); ++i) {
        pattern.possible.set(pattern.variables[i]);
        pattern.certain[pattern.variables[i]] = std::all_of(
            pattern.rows.begin(), pattern.rows.end(), [i](const auto& row) { return row[i]; });
    }
}

void project(Pattern& pattern) {
    Variables kept;
    for (const Variable variable : pattern.variables) kept.set(variable);
    pattern.certain &= kept;
    pattern.possible = kept;
    for (const Aggregate& aggregate : pattern.aggregates) pattern.possible.set(aggregate.result);
}

}  // namespace

bool Expression::calls(std::string_view name) const {
    return function != nullptr && function->name == name;
}

Variables Expression::variables() const {
    Variables used;
    if (kind == Expression::Kind::variable || kind == Expression::Kind::bound) used.set(variable);
    for (const Expression& argument : arguments) used |= argument.variables();
    return used;
}

PatternPtr make_pattern(Pattern pattern) {
    pattern.certain = pattern.parts.empty() ? Variables() : pattern.parts.front()->certain;
    pattern.possible.reset();
    for (const PatternPtr& part : pattern.parts) {
        pattern.possible |= part->possible;
        if (pattern.kind == Pattern::Kind::join) pattern.certain |= part->certain;
        if (pattern.kind == Pattern::Kind::alternatives) pattern.certain &= part->certain;
    }
    if (pattern.kind == Pattern::Kind::triple) {
        const TriplePattern& triple = pattern.triple;
        for (const Node* node : {&triple.subject, &triple.predicate, &triple.object}) {
            if (node->variable) pattern.certain.set(*node->variable);
        }
        pattern.possible = pattern.certain;
    }
    if (pattern.kind == Pattern::Kind::extend) {
        pattern.possible.set(pattern.variables[0]);
        if (pattern.conditions[0].kind == Expression::Kind::constant)
            pattern.certain.set(pattern.variables[0]);
    }
    if (pattern.kind == Pattern::Kind::values) bind_values(pattern);
    if (pattern.kind == Pattern::Kind::group || pattern.kind == Pattern::Kind::select)
        project(pattern);
    return std::make_shared<const Pattern>(std::move(pattern));
}

PatternPtr join_of(const std::vector<PatternPtr>& parts) {
    std::vector<PatternPtr> flat;
    for (const PatternPtr& part : parts) {
        if (part->kind == Pattern::Kind::join) {
            flat.insert(flat.end(), part->parts.begin(), part->parts.end());
        } else {
            flat.push_back(part);
        }
    }
    return flat.size() == 1 ? flat.front() : make_pattern({.parts = std::move(flat)});
}

PatternPtr filter_of(PatternPtr part, std::vector<Expression> conditions) {
    if (conditions.empty()) return part;
    return make_pattern({.kind = Pattern::Kind::filter,
                         .parts = {std::move(part)},
                         .conditions = std::move(conditions)});
}

PatternPtr with_parts(const Pattern& pattern, std::vector<PatternPtr> parts) {
    Pattern copy = pattern;
    copy.parts = std::move(parts);
    return make_pattern(std::move(copy));
}

}  // namespace latticegate::sparql
