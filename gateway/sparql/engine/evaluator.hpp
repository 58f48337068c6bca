// Evaluates patterns over a graph, from the inside out, as the standard defines them.
#pragma once

#include "gateway/sparql/engine/functions.hpp"
#include "gateway/sparql/engine/table.hpp"

namespace latticegate::sparql {

/// For one query. Spends the budget of the graph's terms, and throws what that and functions do.
class Evaluator {
public:
    Evaluator(const Graph& graph, const Query& query)
        : graph_(graph),
          terms_(graph.terms()),
          width_(query.names.size()),
          calculator_(terms_.budget()) {}

    [[nodiscard]] Table solve(const Pattern&);
    /// Adds the triples that each solution makes of a CONSTRUCT template.
    void construct(std::span<const TriplePattern>, const Table& solutions, Graph& out);

private:
    using Conditions = std::span<const Expression>;

    [[nodiscard]] Table blank() const { return {width_, terms_.budget()}; }
    [[nodiscard]] Value value(const Expression&, Row);
    [[nodiscard]] bool holds(const Expression&, Row);
    [[nodiscard]] TermId id_of(Value);

    [[nodiscard]] Table match(const TriplePattern&);
    [[nodiscard]] Table join_all(std::span<const PatternPtr>, Conditions);
    [[nodiscard]] Table unite(const Pattern&);
    [[nodiscard]] Table left_join(const Pattern&);
    [[nodiscard]] Table extend(const Pattern&);
    [[nodiscard]] Table list(const Pattern&);
    // In modifiers.cpp:
    [[nodiscard]] Table group(const Pattern&);
    [[nodiscard]] Value aggregate(const Aggregate&, const Table&,
                                  std::span<const std::size_t> rows);
    [[nodiscard]] std::vector<std::size_t> order(const Table&, std::span<const OrderKey>);
    [[nodiscard]] Table select(const Pattern&);

    const Graph& graph_;
    Terms& terms_;
    std::size_t width_;
    Calculator calculator_;
};

}  // namespace latticegate::sparql
