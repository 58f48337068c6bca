#include "gateway/sparql/engine/evaluator.hpp"

#include <algorithm>

#include "base/lists.hpp"

namespace latticegate::sparql {
namespace {

std::array<const Node*, 3> nodes_of(const TriplePattern& triple) {
    return {&triple.subject, &triple.predicate, &triple.object};
}

/// One side of a join, with the variables that all its rows bind.
struct Operand {
    Table table;
    Variables bound;
};

/// Takes out the smallest operand that shares a variable with `bound`, or else the smallest.
Operand take_next(std::vector<Operand>& operands, const Variables& bound) {
    const auto cost = [&bound](const Operand& one) {
        return std::pair((one.bound & bound).none(), one.table.size());
    };
    const auto best = std::min_element(operands.begin(), operands.end(),
                                       [&](auto& a, auto& b) { return cost(a) < cost(b); });
    Operand taken = std::move(*best);
    operands.erase(best);
    return taken;
}

}  // namespace

Value Evaluator::value(const Expression& expression, Row row) {
    return calculator_.value(expression, [this, &row](Variable v) { return terms_[row[v]]; });
}

bool Evaluator::holds(const Expression& condition, Row row) {
    return calculator_.truth(condition, [this, &row](Variable v) { return terms_[row[v]]; }) ==
           true;
}

TermId Evaluator::id_of(Value value) { return value ? terms_.add(std::move(*value)) : unbound; }

Table Evaluator::solve(const Pattern& pattern) {
    switch (pattern.kind) {
        case Pattern::Kind::triple: return match(pattern.triple);
        case Pattern::Kind::join: return join_all(pattern.parts, {});
        case Pattern::Kind::alternatives: return unite(pattern);
        case Pattern::Kind::optional: return left_join(pattern);
        case Pattern::Kind::filter: {
            const Pattern& part = *pattern.parts[0];
            return join_all(part.kind == Pattern::Kind::join ? part.parts : pattern.parts,
                            pattern.conditions);
        }
        case Pattern::Kind::extend: return extend(pattern);
        case Pattern::Kind::values: return list(pattern);
        case Pattern::Kind::group: return group(pattern);
        case Pattern::Kind::select: break;
    }
    return select(pattern);
}

Table Evaluator::match(const TriplePattern& triple) {
    const auto nodes = nodes_of(triple);
    Fact wanted{};
    for (std::size_t i = 0; i < nodes.size(); ++i)
        wanted[i] = nodes[i]->variable ? unbound : terms_.find(nodes[i]->term);
    const auto facts = triple.predicate.variable ? graph_.all() : graph_.with_predicate(wanted[1]);
    terms_.budget().spend(facts.size());
    Table table = blank();
    for (const Fact& fact : facts) {
        const std::span<TermId> row = table.add();
        bool fits = true;
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            const std::optional<Variable> variable = nodes[i]->variable;
            if (variable && row[*variable] == unbound) row[*variable] = fact[i];
            fits &= (variable ? row[*variable] : wanted[i]) == fact[i];
        }
        if (!fits) table.remove_last();
    }
    return table;
}

/// Each condition applies as soon as its variables are bound, which keeps the tables small.
Table Evaluator::join_all(std::span<const PatternPtr> parts, Conditions conditions) {
    std::vector<std::pair<const Expression*, Variables>> waiting;
    waiting.reserve(conditions.size());
    for (const Expression& one : conditions) waiting.emplace_back(&one, one.variables());
    std::vector<const Expression*> due;
    const auto take_due = [&](const Variables& bound) {
        due.clear();
        std::erase_if(waiting, [&](const auto& one) {
            const bool is_due = (one.second & ~bound).none();
            if (is_due) due.push_back(one.first);
            return is_due;
        });
    };
    const auto fits = [&](Row row) {
        return std::all_of(due.begin(), due.end(), [&](auto* one) { return holds(*one, row); });
    };

    std::vector<Operand> operands;
    operands.reserve(parts.size());
    for (const PatternPtr& part : parts) {
        Table table = solve(*part);
        const Variables bound = table.always_bound();
        take_due(bound);
        if (!due.empty()) table.keep_if(fits);
        if (table.size() == 0) return table;
        operands.push_back({std::move(table), bound});
    }
    if (operands.empty()) operands.emplace_back(Operand{blank(), {}}).table.add();
    Operand whole = take_next(operands, {});
    while (!operands.empty()) {
        const Operand next = take_next(operands, whole.bound);
        take_due(whole.bound |= next.bound);
        whole.table = join_tables(whole.table, next.table, Unmatched::dropped, fits);
    }
    take_due(Variables().set());
    if (!due.empty()) whole.table.keep_if(fits);
    return std::move(whole.table);
}

Table Evaluator::unite(const Pattern& pattern) {
    Table all = blank();
    for (const PatternPtr& part : pattern.parts) {
        const Table branch = solve(*part);
        for (std::size_t i = 0; i < branch.size(); ++i) all.add(branch[i]);
    }
    return all;
}

Table Evaluator::left_join(const Pattern& pattern) {
    const Table required = solve(*pattern.parts[0]);
    return join_tables(required, solve(*pattern.parts[1]), Unmatched::kept, [&](Row row) {
        return std::all_of(pattern.conditions.begin(), pattern.conditions.end(),
                           [&](const Expression& one) { return holds(one, row); });
    });
}

Table Evaluator::extend(const Pattern& pattern) {
    Table table = solve(*pattern.parts[0]);
    for (std::size_t i = 0; i < table.size(); ++i)
        table.change(i)[pattern.variables[0]] = id_of(value(pattern.conditions[0], table[i]));
    return table;
}

Table Evaluator::list(const Pattern& pattern) {
    Table table = blank();
    for (const auto& values : pattern.rows) {
        const std::span<TermId> row = table.add();
        for (std::size_t i = 0; i < values.size(); ++i)
            row[pattern.variables[i]] = id_of(values[i]);
    }
    return table;
}

void Evaluator::construct(std::span<const TriplePattern> triples, const Table& solutions,
                          Graph& out) {
    std::vector<Fact> constants(triples.size());
    for (std::size_t t = 0; t < triples.size(); ++t) {
        const auto nodes = nodes_of(triples[t]);
        for (std::size_t i = 0; i < nodes.size(); ++i) {
            if (!nodes[i]->variable && nodes[i]->term.kind != Term::Kind::blank)
                constants[t][i] = terms_.add(nodes[i]->term);
        }
    }
    for (std::size_t solution = 0; solution < solutions.size(); ++solution) {
        terms_.budget().spend(1 + triples.size());
        std::map<std::string_view, TermId> blanks;
        const auto id_at = [&](const Node& node) {
            if (node.variable) return solutions[solution][*node.variable];
            TermId& blank = blanks[node.term.value];
            return blank = blank == unbound ? terms_.new_blank() : blank;
        };
        for (std::size_t t = 0; t < triples.size(); ++t) {
            const auto nodes = nodes_of(triples[t]);
            Fact fact = constants[t];
            for (std::size_t i = 0; i < nodes.size(); ++i) {
                if (fact[i] == unbound) fact[i] = id_at(*nodes[i]);
            }
            const bool is_triple = !contains(fact, unbound) &&
                                   terms_[fact[0]]->kind != Term::Kind::literal &&
                                   terms_[fact[1]]->kind == Term::Kind::iri;
            if (is_triple) out.add(fact);
        }
    }
}

}  // namespace latticegate::sparql
