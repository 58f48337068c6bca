// A SPARQL query as the operators that section 18 of the standard defines.
#pragma once

#include <bitset>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "converters/rdf/term.hpp"

namespace latticegate::sparql {

namespace rdf = converters::rdf;
using rdf::Term;

inline constexpr std::string_view xsd_namespace = "http://www.w3.org/2001/XMLSchema#";
inline constexpr std::string_view rdf_namespace = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

/// A place in Query::names. What a subselect does not project has a number of its own, so two
/// variables are the same exactly if their numbers are.
using Variable = std::uint16_t;
inline constexpr std::size_t max_variables = 256;
using Variables = std::bitset<max_variables>;

/// One position of a triple pattern.
struct Node {
    std::optional<Variable> variable;
    Term term;  // If it is no variable.
};

struct TriplePattern {
    Node subject, predicate, object;
    int line = 0;
};

struct Function;

struct Expression {
    enum class Kind : std::uint8_t {
        constant,
        variable,
        call,  // Of a function or an operator that fails if an argument does.
        // These evaluate their own arguments.
        either,
        both,
        negation,
        bound,
        choice,  // IF
        coalesce,
        among,  // The first argument IN the others.
    };

    Kind kind = Kind::constant;
    Term term;
    Variable variable = 0;  // Also of BOUND.
    const Function* function = nullptr;
    std::vector<Expression> arguments;

    /// By the name in engine/functions.hpp: "CONCAT", "<=", "xsd:integer".
    [[nodiscard]] bool calls(std::string_view name) const;
    [[nodiscard]] Variables variables() const;
};

struct Aggregate {
    enum class Kind : std::uint8_t { count, sum, min, max, average, sample, concatenation };

    Kind kind = Kind::count;
    bool distinct = false;
    std::optional<Expression> argument;  // Unset for COUNT(*).
    std::string separator = " ";
    Variable result = 0;
};

struct OrderKey {
    Expression expression;
    bool descending = false;
};

struct Modifiers {
    std::vector<OrderKey> order;
    bool distinct = false;
    std::size_t offset = 0;
    std::optional<std::size_t> limit;
};

struct Pattern;
using PatternPtr = std::shared_ptr<const Pattern>;

/// Immutable once made by make_pattern(). Each kind uses the members that its comment names.
struct Pattern {
    enum class Kind : std::uint8_t {
        triple,        // triple
        join,          // Any number of parts. With none, it has one empty solution.
        alternatives,  // UNION of the parts.
        optional,      // The first part, with the second where that fits and `conditions` hold.
        filter,        // One part, and `conditions`.
        extend,        // One part; variables[0] is bound to conditions[0].
        values,        // `rows` of `variables`.
        group,         // One part, grouped by `variables`, with `aggregates`.
        select,        // One part, projected to `variables`, with `modifiers`.
    };

    Kind kind = Kind::join;
    std::vector<PatternPtr> parts;
    TriplePattern triple;
    std::vector<Expression> conditions;
    std::vector<Variable> variables;
    std::vector<std::vector<std::optional<Term>>> rows;
    std::vector<Aggregate> aggregates;
    Modifiers modifiers;

    Variables certain;   // Bound in every solution.
    Variables possible;  // Bound in some, as far as the text shows.

    /// Whether what it gives for some solutions of its part depends on the others.
    [[nodiscard]] bool needs_whole_part() const {
        return kind == Kind::group || modifiers.offset > 0 || modifiers.limit.has_value();
    }
};

/// Works out `certain` and `possible`.
[[nodiscard]] PatternPtr make_pattern(Pattern);
/// Joins within it are flattened, and a lone part stands for itself.
[[nodiscard]] PatternPtr join_of(const std::vector<PatternPtr>&);
/// The part itself if there is no condition.
[[nodiscard]] PatternPtr filter_of(PatternPtr, std::vector<Expression> conditions);
[[nodiscard]] PatternPtr with_parts(const Pattern&, std::vector<PatternPtr>);

/// Visits a pattern and all within it, outermost first.
template <class Visit>
void walk(const Pattern& pattern, const Visit& visit) {
    visit(pattern);
    for (const PatternPtr& part : pattern.parts) walk(*part, visit);
}

struct Query {
    enum class Form : std::uint8_t { select, ask, construct };

    Form form = Form::select;
    PatternPtr pattern;                    // Of Kind::select.
    std::vector<TriplePattern> construct;  // Its blank nodes are terms.
    std::vector<std::string> names;        // Without "?". Empty for a variable that has no name.
    std::vector<rdf::Prefix> prefixes;     // Those declared, then the predefined ones it used.
    std::vector<std::string> iris;         // Every one that it names.
    int line = 0;
};

}  // namespace latticegate::sparql
