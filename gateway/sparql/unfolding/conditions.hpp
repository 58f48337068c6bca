// Derives from a pattern the lattice query that one of its records must meet.
#pragma once

#include "gateway/sparql/unfolding/clue.hpp"
#include "gateway/sparql/unfolding/known.hpp"
#include "gateway/sparql/vocabularies.hpp"

namespace latticegate::sparql {

/// The triple patterns that one record matches in a solution.
struct Focus {
    Variables variables;                    // They are bound to it, or to its blank nodes.
    const TriplePattern* triple = nullptr;  // One that has none of those.

    [[nodiscard]] bool has(const TriplePattern&) const;
};

/// Every query that it gives is an upper bound: `everything` where nothing is known, and `nothing`
/// only where there can be no solution. The exception is a condition on attribute `top`, which
/// stands for a property that is a variable. Throws what the budget does.
class Conditions {
public:
    Conditions(const Vocabularies& vocabularies, Budget& budget)
        : vocabularies_(vocabularies), calculator_(budget) {}

    /// For the solutions in which `known` holds.
    [[nodiscard]] lattice::Query necessary(const Pattern&, const Focus&, Known known = {});
    [[nodiscard]] Known known_in(const Pattern& pattern) {
        return with_known({}, pattern, calculator_);
    }

private:
    /// Where a question is asked: the pattern whose solutions give the variables their values.
    struct Scope {
        const Pattern& pattern;
        const Focus& focus;
        const Known& known;

        [[nodiscard]] Scope within(const Pattern& part) const { return {part, focus, known}; }
    };
    /// More that is known of one variable of a triple pattern.
    struct Hint {
        Variable variable;
        const Clue& clue;
    };

    lattice::Query any_of(const std::vector<lattice::Query>&);
    /// Calls `ask` for a part that only some solutions match, with what is known in those.
    template <class Ask>
    lattice::Query in_branch(const Pattern& part, const Scope&, const Ask& ask);

    lattice::Query of_pattern(const Scope&);
    lattice::Query of_triple(const TriplePattern&, const Scope&, const Hint*);
    lattice::Query of_definition(const Definition&, Node TriplePattern::* position, const Clue&);
    lattice::Query of_filter(const Expression&, bool holds, const Scope&);
    lattice::Query of_comparison(const Expression&, bool holds, const Scope&);
    lattice::Query of_text_test(const Expression&, const Scope&);

    // Each is for the solutions in which there is a value, and it fits the clue.
    lattice::Query of_variable(Variable, const Clue&, const Scope&);
    lattice::Query of_value(const Expression&, const Clue&, const Scope&);
    lattice::Query of_call(const Expression&, const Clue&, const Scope&);
    lattice::Query of_concatenation(std::span<const Expression> parts, Clue, const Scope&);
    /// For any of the values of `operand`, with the clues that `make` gives for it.
    lattice::Query of_value(const Expression&, const Expression& operand,
                            const std::function<Clues(const Term&)>& make, const Scope&);

    const Vocabularies& vocabularies_;
    Calculator calculator_;
};

}  // namespace latticegate::sparql
