#include "lattice/rules/evaluator.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "lattice/text/term.hpp"

namespace latticegate::rules {
namespace {

bool is_masked(const Value& value) {
    if (value.type() == Value::Type::text) return lattice::has_mask(value.text());
    return value.type() == Value::Type::list &&
           std::any_of(value.list().begin(), value.list().end(), is_masked);
}

}  // namespace

Results Evaluator::all(const Expression& expression) const {
    if (expression.kind != Expression::Kind::call) return {one(expression)};
    const Function& function = *expression.function;
    std::vector<Value> arguments;
    arguments.reserve(expression.arguments.size());
    for (const Expression& argument : expression.arguments) {
        arguments.push_back(one(argument));
        if (terms && !function.keeps_masks && argument.kind != Expression::Kind::constant &&
            is_masked(arguments.back())) {
            throw MaskedTerm(fmt::format("{}() cannot take a truncated term", function.name));
        }
    }
    try {
        return function.call(arguments, allowance);
    } catch (const FunctionError& error) {
        throw FunctionError(fmt::format("{}() failed: {}", function.name, error.what()));
    }
}

Value Evaluator::one(const Expression& expression) const {
    if (expression.kind == Expression::Kind::constant) return expression.constant;
    if (expression.kind == Expression::Kind::variable) return slots[expression.slot];
    Results results = all(expression);
    return results.empty() ? Value() : std::move(results.front());
}

}  // namespace latticegate::rules
