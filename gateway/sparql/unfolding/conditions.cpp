// The conditions that patterns and templates give. expression_conditions.cpp has the rest.
#include "gateway/sparql/unfolding/conditions.hpp"

namespace latticegate::sparql {
namespace {

constexpr std::size_t steps_a_condition = 32;

/// What is known outside a group holds inside it only of its keys.
Known of_keys(Known known, const Pattern& group) {
    std::erase_if(known, [&group](const auto& entry) { return !group.possible[entry.first]; });
    return known;
}

}  // namespace

bool Focus::has(const TriplePattern& other) const {
    const auto is_ours = [this](const Node& node) {
        return node.variable && variables[*node.variable];
    };
    return &other == triple || is_ours(other.subject) || is_ours(other.object);
}

/// A tree compares each of its parts with the others.
lattice::Query Conditions::any_of(const std::vector<lattice::Query>& parts) {
    std::size_t count = 0;
    for (const lattice::Query& part : parts) count += 1 + part.children().size();
    calculator_.budget().spend(count * count / 2);
    return lattice::Query::any_of(parts);
}

template <class Ask>
lattice::Query Conditions::in_branch(const Pattern& part, const Scope& scope, const Ask& ask) {
    for (const auto& [variable, terms] : scope.known) calculator_.budget().spend(terms.size());
    const Known known = with_known(scope.known, part, calculator_);
    return ask(Scope{part, scope.focus, known});
}

lattice::Query Conditions::necessary(const Pattern& pattern, const Focus& focus, Known known) {
    known = with_known(std::move(known), pattern, calculator_);
    return of_pattern({pattern, focus, known});
}

lattice::Query Conditions::of_pattern(const Scope& scope) {
    const Pattern& pattern = scope.pattern;
    calculator_.budget().spend();
    std::vector<lattice::Query> parts;
    switch (pattern.kind) {
        case Pattern::Kind::triple: return of_triple(pattern.triple, scope, nullptr);
        case Pattern::Kind::values:
            return pattern.rows.empty() ? lattice::Query::nothing() : lattice::Query::everything();
        case Pattern::Kind::optional: return of_pattern(scope.within(*pattern.parts[0]));
        case Pattern::Kind::group:
            // Without keys there is a solution even if the part has none.
            if (pattern.variables.empty()) return lattice::Query::everything();
            return necessary(*pattern.parts[0], scope.focus, of_keys(scope.known, pattern));
        case Pattern::Kind::alternatives:
            for (const PatternPtr& part : pattern.parts)
                parts.push_back(
                    in_branch(*part, scope, [this](auto in) { return of_pattern(in); }));
            return any_of(parts);
        default: break;
    }
    for (const PatternPtr& part : pattern.parts) parts.push_back(of_pattern(scope.within(*part)));
    if (pattern.kind == Pattern::Kind::filter) {
        for (const Expression& condition : pattern.conditions)
            parts.push_back(of_filter(condition, true, scope.within(*pattern.parts[0])));
    }
    return lattice::Query::all_of(parts);
}

lattice::Query Conditions::of_triple(const TriplePattern& triple, const Scope& scope,
                                     const Hint* hint) {
    const auto predicates = values_of(triple.predicate, scope.known);
    std::vector<Definition> definitions;
    for (const Term& predicate : predicates.value_or(std::vector<Term>())) {
        const auto more = vocabularies_.definitions({{}, predicate});
        definitions.insert(definitions.end(), more.begin(), more.end());
    }
    if (predicates && definitions.empty()) return lattice::Query::nothing();
    if (!scope.focus.has(triple)) return lattice::Query::everything();
    if (!predicates) definitions.push_back({.attribute = lattice::attr::top});

    std::vector<lattice::Query> ways;
    for (const Definition& definition : definitions) {
        calculator_.budget().spend(steps_a_condition);
        std::vector<lattice::Query> parts;
        if (const Template* source = definition.source)
            parts.push_back(necessary(source->where(), {Variables().set(source->record)}));
        for (const auto position : {&TriplePattern::subject, &TriplePattern::object}) {
            const Node& node = triple.*position;
            if (hint != nullptr && node.variable == hint->variable)
                parts.push_back(of_definition(definition, position, hint->clue));
            const auto values = hint == nullptr ? values_of(node, scope.known) : std::nullopt;
            if (!values) continue;
            std::vector<lattice::Query> each;
            each.reserve(values->size());
            for (const Term& value : *values)
                each.push_back(of_definition(definition, position, being(value)));
            parts.push_back(any_of(each));
        }
        ways.push_back(lattice::Query::all_of(parts));
    }
    return any_of(ways);
}

lattice::Query Conditions::of_definition(const Definition& definition,
                                         Node TriplePattern::* position, const Clue& clue) {
    calculator_.budget().spend(steps_a_condition + clue.text.size());
    if (definition.is_local(position)) return lattice::Query::everything();
    const Template* source = definition.source;
    if (source == nullptr) return search_for(vocabularies_.lattice(), definition.attribute, clue);
    const Node& node = definition.triple->*position;
    if (!node.variable)
        return may_fit(clue, node.term) ? lattice::Query::everything() : lattice::Query::nothing();
    const Known known = known_in(source->where());
    return of_variable(*node.variable, clue,
                       {source->where(), {Variables().set(source->record)}, known});
}

lattice::Query Conditions::of_variable(Variable variable, const Clue& clue, const Scope& scope) {
    const Pattern& pattern = scope.pattern;
    calculator_.budget().spend();
    if (!pattern.possible[variable]) return lattice::Query::nothing();
    if (pattern.kind == Pattern::Kind::triple) {
        const Hint hint{variable, clue};
        return of_triple(pattern.triple, scope, &hint);
    }
    if (pattern.kind == Pattern::Kind::values || pattern.kind == Pattern::Kind::group)
        return lattice::Query::everything();
    if (pattern.kind == Pattern::Kind::extend && pattern.variables[0] == variable)
        return of_value(pattern.conditions[0], clue, scope.within(*pattern.parts[0]));

    // Parts that every solution matches, and that bind the variable, all agree on its value.
    std::vector<lattice::Query> agreeing, each;
    const auto is_branch = [&pattern](std::size_t i) {
        return pattern.kind == Pattern::Kind::alternatives ||
               (pattern.kind == Pattern::Kind::optional && i > 0);
    };
    for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
        if (!is_branch(i) && pattern.parts[i]->certain[variable])
            agreeing.push_back(of_variable(variable, clue, scope.within(*pattern.parts[i])));
    }
    if (!agreeing.empty()) return lattice::Query::all_of(agreeing);
    const auto ask = [&](const Scope& inner) { return of_variable(variable, clue, inner); };
    for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
        const Pattern& part = *pattern.parts[i];
        if (!part.possible[variable]) continue;
        each.push_back(is_branch(i) ? in_branch(part, scope, ask) : ask(scope.within(part)));
    }
    return any_of(each);
}

}  // namespace latticegate::sparql
