// Rules as the engine runs them. docs/guides/rules.md has their syntax.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lattice/rules/functions/function.hpp"

namespace latticegate::rules {

struct Place {
    int line = 0;
    int column = 0;
};

struct Expression {
    enum class Kind : std::uint8_t { constant, variable, call };

    Kind kind = Kind::constant;
    Value constant;        // None for what is left out, such as an open end of a range.
    std::string name;      // Of the variable or function, or of a table.
    std::size_t slot = 0;  // A variable's place among its rule's.
    const Function* function = nullptr;
    std::vector<Expression> arguments;
    Place place;

    [[nodiscard]] bool is_absent() const { return kind == Kind::constant && constant.is_none(); }
};

/// One label of a path: name, name[first] or name[first:last].
struct Step {
    enum class Index : std::uint8_t { none, one, range };

    Expression name;
    bool quoted = false;  // In a database's rules, a native field.
    Index index = Index::none;
    Expression first, last;
};

/// [path relation value], as a pattern or as an emission.
struct Constraint {
    std::vector<Step> path;
    Expression relation;  // "=", "adj", ">=", ...; absent if none is written.
    Expression value;
};

/// One item of a head.
struct Premise {
    enum class Kind : std::uint8_t {
        pattern,
        absent,  // not [...]
        alone,   // not other [...]
        test,    // A call, or a comparison as a call.
        failing_test,
    };

    Kind kind = Kind::pattern;
    Constraint pattern;
    Expression test;
};

/// Y1, Y2 = F(X1, X2)
struct Statement {
    std::vector<Expression> targets;
    Expression source;
};

/// What a rule's author says of its emission, against the conditions that it takes.
enum class Claim : std::uint8_t { upper, exact, partial };

/// One of 64 bits, so that most rules are seen not to match without comparing any text.
[[nodiscard]] constexpr std::uint64_t name_bit(std::string_view name) {
    if (name.empty()) return 1;
    return std::uint64_t{1} << ((name.size() * 11 + static_cast<unsigned char>(name.front()) * 5U +
                                 static_cast<unsigned char>(name.back())) %
                                64);
}

struct Rule {
    std::string name;
    std::string file;
    Place place;
    Claim claim = Claim::upper;
    std::vector<Premise> head;  // In the order of evaluation: a test follows what it needs.
    std::vector<Statement> tail;
    std::vector<std::vector<Constraint>> emissions;  // An OR of ANDs.
    std::size_t slots = 0;
    std::size_t patterns = 0;
    std::uint64_t names = 0;  // name_bit() of each name that a pattern must start with.
};

}  // namespace latticegate::rules
