// Takes a pattern apart into the records that its solutions are made of.
#pragma once

#include "gateway/sparql/unfolding/conditions.hpp"

namespace latticegate::sparql {

/// The triple patterns that one record must match.
struct Subject {
    Focus focus;
    std::vector<const Pattern*> parts;  // Triples, and unions that are about this record alone.
};

/// What every solution of a case is made of.
struct Outline {
    std::vector<Subject> subjects;
    std::vector<const Pattern*> optionals;  // Innermost first.
    std::vector<const Pattern*> wholes;     // Subqueries that need all the solutions of their part.
};

/// What it gives points into the patterns that it was given.
class Shapes {
public:
    Shapes(const Vocabularies& vocabularies, Budget& budget)
        : vocabularies_(vocabularies), budget_(budget) {}

    /// Patterns whose solutions together are those of this one, before any projection. Outside
    /// OPTIONAL and subqueries, their only unions are about one record. Throws
    /// Error(query_too_large).
    [[nodiscard]] std::vector<PatternPtr> cases_of(const PatternPtr&) const;
    /// `local` adds variables that are local for another reason.
    [[nodiscard]] Outline outline_of(const Pattern& one_case, Variables local) const;
    /// The variables that every solution binds to a record, or to a blank node of one. All triples
    /// with such a term come of that record.
    [[nodiscard]] Variables local_in(const Pattern&) const;

private:
    [[nodiscard]] std::optional<Variable> only_subject(const Pattern&) const;

    const Vocabularies& vocabularies_;
    Budget& budget_;
};

/// A case without these subjects, its OPTIONAL parts, and the expressions that need either. So each
/// solution of the case extends one of this.
[[nodiscard]] PatternPtr without(const PatternPtr& one_case, std::span<const Subject>);

}  // namespace latticegate::sparql
