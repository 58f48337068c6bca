// Evaluates expressions, with SPARQL's logic of three values.
#include "gateway/sparql/engine/functions.hpp"

namespace latticegate::sparql {
namespace {

/// `decisive` as soon as one item gives it; else an error if one gave that; else the opposite.
template <class Test>
std::optional<bool> decide(std::span<const Expression> items, bool decisive, const Test& test) {
    bool failed = false;
    for (const Expression& item : items) {
        const std::optional<bool> one = test(item);
        if (one == decisive) return decisive;
        failed |= !one;
    }
    return failed ? std::nullopt : std::optional(!decisive);
}

}  // namespace

Value Calculator::value(const Expression& expression, const Lookup& lookup) {
    const std::vector<Expression>& arguments = expression.arguments;
    switch (expression.kind) {
        case Expression::Kind::constant:
        case Expression::Kind::variable: {
            const Term* term = expression.kind == Expression::Kind::constant
                                   ? &expression.term
                                   : lookup(expression.variable);
            budget_.make_text(term != nullptr ? term->value.size() : 0);
            return term != nullptr ? Value(*term) : std::nullopt;
        }
        case Expression::Kind::call: return call(expression, lookup);
        case Expression::Kind::choice: {
            const auto chosen = truth(arguments[0], lookup);
            return chosen ? value(arguments[*chosen ? 1 : 2], lookup) : std::nullopt;
        }
        case Expression::Kind::coalesce:
            for (const Expression& argument : arguments) {
                if (Value first = value(argument, lookup)) return first;
            }
            return std::nullopt;
        default: {
            const auto holds = truth(expression, lookup);
            return holds ? Value(boolean(*holds)) : std::nullopt;
        }
    }
}

std::optional<bool> Calculator::truth(const Expression& expression, const Lookup& lookup) {
    budget_.spend();
    switch (expression.kind) {
        case Expression::Kind::either:
        case Expression::Kind::both:
            return decide(expression.arguments, expression.kind == Expression::Kind::either,
                          [&](const Expression& part) { return truth(part, lookup); });
        case Expression::Kind::negation: {
            const auto inner = truth(expression.arguments[0], lookup);
            return inner ? std::optional(!*inner) : std::nullopt;
        }
        case Expression::Kind::bound: return lookup(expression.variable) != nullptr;
        case Expression::Kind::among: return among(expression, lookup);
        default: {
            const Value result = value(expression, lookup);
            return result ? truth_of(*result) : std::nullopt;
        }
    }
}

std::optional<bool> Calculator::among(const Expression& expression, const Lookup& lookup) {
    const Value sought = value(expression.arguments[0], lookup);
    return decide(std::span(expression.arguments).subspan(1), true, [&](const Expression& item) {
        const Value other = value(item, lookup);
        return sought && other ? equal(*sought, *other) : std::nullopt;
    });
}

Value Calculator::call(const Expression& expression, const Lookup& lookup) {
    constexpr std::size_t steps_a_call = 4;
    std::vector<Term> arguments;
    arguments.reserve(expression.arguments.size());
    std::size_t bytes = 0;
    for (const Expression& argument : expression.arguments) {
        Value given = value(argument, lookup);
        if (!given) return std::nullopt;
        budget_.make_text(bytes += given->value.size());
        arguments.push_back(std::move(*given));
    }
    budget_.spend(steps_a_call);
    return expression.function->apply(arguments, *this);
}

const Regex& Calculator::regex(const std::string& pattern, const std::string& flags) {
    constexpr std::size_t most_kept = 64, steps_to_compile = 2048;
    if (const auto found = regexes_.find({pattern, flags}); found != regexes_.end())
        return found->second;
    budget_.spend(steps_to_compile);
    if (regexes_.size() == most_kept) regexes_.clear();
    return regexes_.try_emplace({pattern, flags}, pattern, flags).first->second;
}

}  // namespace latticegate::sparql
