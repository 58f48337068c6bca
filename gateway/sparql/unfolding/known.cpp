#include "gateway/sparql/unfolding/known.hpp"

#include <algorithm>

namespace latticegate::sparql {
namespace {

/// What holds whichever of them does.
Known in_any(const std::vector<Known>& branches) {
    Known all = branches.front();
    for (std::size_t i = 1; i < branches.size(); ++i) {
        std::erase_if(all, [&](const auto& entry) { return !branches[i].contains(entry.first); });
        for (auto& [variable, terms] : all) {
            const std::vector<Term>& more = branches[i].at(variable);
            terms.insert(terms.end(), more.begin(), more.end());
        }
    }
    return all;
}

/// Only IRIs, since a literal may equal another that is written differently.
Known listed_by(const Expression& condition) {
    const std::vector<Expression>& given = condition.arguments;
    if (condition.kind == Expression::Kind::either) {
        std::vector<Known> branches;
        branches.reserve(given.size());
        for (const Expression& branch : given) branches.push_back(listed_by(branch));
        return in_any(branches);
    }
    Known known;
    if (condition.kind == Expression::Kind::both) {
        for (const Expression& part : given) known.merge(listed_by(part));
        return known;
    }
    const bool is_list = condition.kind == Expression::Kind::among;
    if (!is_list && !condition.calls("=") && !condition.calls("SAMETERM")) return {};
    const Expression& sought =
        is_list || given[0].kind == Expression::Kind::variable ? given[0] : given[1];
    if (sought.kind != Expression::Kind::variable) return {};
    std::vector<Term>& iris = known[sought.variable];
    for (const Expression& item : given) {
        if (&item == &sought) continue;
        if (item.kind != Expression::Kind::constant || item.term.kind != Term::Kind::iri) return {};
        iris.push_back(item.term);
    }
    return known;
}

void add_columns(const Pattern& values, Known& known) {
    for (std::size_t i = 0; i < values.variables.size(); ++i) {
        if (!values.certain[values.variables[i]]) continue;
        const auto [column, is_new] = known.try_emplace(values.variables[i]);
        for (std::size_t row = 0; is_new && row < values.rows.size(); ++row)
            column->second.push_back(*values.rows[row][i]);
    }
}

}  // namespace

Known with_known(Known known, const Pattern& pattern, Calculator& calculator) {
    calculator.budget().spend(1 + pattern.rows.size() * pattern.variables.size());
    if (pattern.kind == Pattern::Kind::values) add_columns(pattern, known);
    if (pattern.kind == Pattern::Kind::alternatives) {
        std::vector<Known> branches;
        branches.reserve(pattern.parts.size());
        for (const PatternPtr& part : pattern.parts)
            branches.push_back(with_known({}, *part, calculator));
        known.merge(in_any(branches));
        return known;
    }
    if (pattern.kind == Pattern::Kind::group) return known;
    for (const PatternPtr& part : pattern.parts) {
        known = with_known(std::move(known), *part, calculator);
        if (pattern.kind == Pattern::Kind::optional) return known;
    }
    if (pattern.kind == Pattern::Kind::extend && pattern.conditions[0].variables().none()) {
        auto values = values_of(pattern.conditions[0], {}, calculator);
        if (!values->empty()) known.try_emplace(pattern.variables[0], std::move(*values));
    }
    if (pattern.kind == Pattern::Kind::filter) {
        for (const Expression& condition : pattern.conditions) known.merge(listed_by(condition));
    }
    return known;
}

std::optional<std::vector<Term>> values_of(const Expression& expression, const Known& known,
                                           Calculator& calculator) {
    const Variables used = expression.variables();
    const auto listed = std::find_if(known.begin(), known.end(),
                                     [&used](const auto& entry) { return used[entry.first]; });
    if (used.count() > (listed == known.end() ? 0U : 1U)) return std::nullopt;
    std::vector<Term> values;
    const auto add_with = [&](const Term* term) {
        if (Value value = calculator.value(expression, [term](Variable) { return term; })) {
            calculator.budget().hold(value->value.size());
            values.push_back(std::move(*value));
        }
    };
    add_with(nullptr);  // Where the expression stands, the variable may not be bound yet.
    if (listed == known.end()) return values;
    for (const Term& term : listed->second) add_with(&term);
    return values;
}

std::optional<std::vector<Term>> values_of(const Node& node, const Known& known) {
    if (!node.variable) return std::vector{node.term};
    const auto found = known.find(*node.variable);
    return found == known.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace latticegate::sparql
