// Grouping, aggregates, order, projection and slices.
#include <algorithm>
#include <numeric>

#include "gateway/sparql/engine/evaluator.hpp"

namespace latticegate::sparql {
namespace {

using Key = std::vector<TermId>;
using Values = std::vector<const Term*>;

constexpr std::size_t bytes_an_entry = 64;  // Of a hash table, besides its key.

Key key_of(Row row, const std::vector<Variable>& variables, Budget& budget) {
    budget.spend(1 + variables.size() / 4);
    Key key;
    key.reserve(variables.size());
    for (const Variable variable : variables) key.push_back(row[variable]);
    return key;
}

/// Remembers keys, to tell the first of each.
class Seen {
public:
    explicit Seen(Budget& budget) : budget_(budget) {}

    bool is_new(Key key) {
        const std::size_t bytes = bytes_an_entry + key.size() * sizeof(TermId);
        const bool added = keys_.insert(std::move(key)).second;
        if (added) budget_.hold(bytes);
        return added;
    }

private:
    Budget& budget_;
    std::unordered_set<Key, IdsHash> keys_;
};

Value total(const Values& values, bool is_average) {
    std::optional<Number> sum = Number{};
    for (const Term* term : values) {
        const auto number = number_in(*term);
        if (!number) return std::nullopt;
        sum = calculate(*sum, '+', *number);
    }
    if (is_average && !values.empty())
        sum = calculate(*sum, '/', {static_cast<long double>(values.size())});
    return term_of(*sum);
}

Value extreme(const Values& values, bool is_greatest) {
    std::optional<Rank> best;
    for (const Term* term : values) {
        Rank rank(*term);
        if (!best || (is_greatest ? rank > *best : rank < *best)) best = std::move(rank);
    }
    return best ? best->value() : std::nullopt;
}

Value joined(const Values& values, const std::string& separator, Budget& budget) {
    std::size_t bytes = 0;
    for (const Term* term : values) bytes += term->value.size() + separator.size();
    budget.make_text(bytes);
    std::string text;
    for (std::size_t i = 0; i < values.size(); ++i)
        text.append(i == 0 ? "" : separator).append(values[i]->value);
    return rdf::literal(text);
}

}  // namespace

/// A solution in which the argument has no value is passed over, as in other engines.
Value Evaluator::aggregate(const Aggregate& aggregate, const Table& table,
                           std::span<const std::size_t> rows) {
    using Kind = Aggregate::Kind;
    Seen seen(terms_.budget());
    Values values;
    for (const std::size_t i : rows) {
        terms_.budget().spend();
        const Row row = table[i];
        const TermId id = aggregate.argument ? id_of(value(*aggregate.argument, row)) : unbound;
        if (aggregate.argument && id == unbound) continue;
        if (!aggregate.distinct ||
            seen.is_new(aggregate.argument ? Key{id} : Key(row.begin(), row.end())))
            values.push_back(terms_[id]);
    }
    switch (aggregate.kind) {
        case Kind::count: return integer(static_cast<std::int64_t>(values.size()));
        case Kind::sum:
        case Kind::average: return total(values, aggregate.kind == Kind::average);
        case Kind::min:
        case Kind::max: return extreme(values, aggregate.kind == Kind::max);
        case Kind::sample: return values.empty() ? std::nullopt : Value(*values.front());
        case Kind::concatenation: break;
    }
    return joined(values, aggregate.separator, terms_.budget());
}

Table Evaluator::group(const Pattern& pattern) {
    const Table table = solve(*pattern.parts[0]);
    Budget& budget = terms_.budget();
    std::unordered_map<Key, std::size_t, IdsHash> numbers;
    std::vector<std::vector<std::size_t>> groups;
    budget.hold(table.size() * sizeof(std::size_t));
    for (std::size_t i = 0; i < table.size(); ++i) {
        const auto [entry, is_new] =
            numbers.try_emplace(key_of(table[i], pattern.variables, budget), groups.size());
        if (is_new) {
            budget.hold(2 * bytes_an_entry + pattern.variables.size() * sizeof(TermId));
            groups.emplace_back();
        }
        groups[entry->second].push_back(i);
    }
    if (groups.empty() && pattern.variables.empty()) groups.emplace_back();
    Table grouped = blank();
    for (const std::vector<std::size_t>& rows : groups) {
        const std::span<TermId> row = grouped.add();
        for (const Variable key : pattern.variables) row[key] = table[rows.front()][key];
        for (const Aggregate& one : pattern.aggregates)
            row[one.result] = id_of(aggregate(one, table, rows));
    }
    return grouped;
}

std::vector<std::size_t> Evaluator::order(const Table& table, std::span<const OrderKey> keys) {
    Budget& budget = terms_.budget();
    budget.hold(table.size() * (sizeof(std::size_t) + keys.size() * sizeof(Rank)));
    std::vector<std::size_t> places(table.size());
    std::iota(places.begin(), places.end(), 0);
    if (keys.empty()) return places;
    std::vector<Rank> ranks;
    ranks.reserve(table.size() * keys.size());
    for (std::size_t i = 0; i < table.size(); ++i) {
        for (const OrderKey& key : keys) {
            const Value& made = ranks.emplace_back(value(key.expression, table[i])).value();
            if (made) budget.hold(made->value.size() + made->datatype.size());
        }
    }
    std::stable_sort(places.begin(), places.end(), [&](std::size_t a, std::size_t b) {
        for (std::size_t k = 0; k < keys.size(); ++k) {
            budget.spend();
            const auto order = ranks[a * keys.size() + k] <=> ranks[b * keys.size() + k];
            if (order != 0) return keys[k].descending ? order > 0 : order < 0;
        }
        return false;
    });
    return places;
}

Table Evaluator::select(const Pattern& pattern) {
    const Table table = solve(*pattern.parts[0]);
    const Modifiers& modifiers = pattern.modifiers;
    Seen seen(terms_.budget());
    Table selected = blank();
    std::size_t passed = 0;
    for (const std::size_t i : order(table, modifiers.order)) {
        if (selected.size() == modifiers.limit) break;
        if (modifiers.distinct &&
            !seen.is_new(key_of(table[i], pattern.variables, terms_.budget())))
            continue;
        if (passed++ < modifiers.offset) continue;
        const std::span<TermId> row = selected.add();
        for (const Variable variable : pattern.variables) row[variable] = table[i][variable];
    }
    return selected;
}

}  // namespace latticegate::sparql
