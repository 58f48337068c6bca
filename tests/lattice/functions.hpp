// Calls rule functions, and shows their results as text.
#pragma once

#include <doctest/doctest.h>

#include "lattice/rules/functions/function.hpp"

namespace latticegate::rules::test {

/// Text is in single quotes, so that it differs from a number.
inline std::string show(const Value& value) {
    std::string out;
    switch (value.type()) {
        case Value::Type::none: return "none";
        case Value::Type::text: return '\'' + value.text() + '\'';
        case Value::Type::real: return value.as_text() + 'r';
        case Value::Type::list:
            for (const Value& item : value.list()) out += (out.empty() ? "" : " ") + show(item);
            return '[' + out + ']';
        case Value::Type::tree:
            for (const auto& [name, child] : value.tree()) {
                out += (out.empty() ? "" : " ") + name + '=' + show(child);
            }
            return '{' + out + '}';
        default: return value.as_text();
    }
}

inline const Function& named(const std::vector<Function>& functions, std::string_view name) {
    for (const Function& function : functions) {
        if (function.name == name) return function;
    }
    throw std::logic_error("no function " + std::string(name));
}

/// The results, or "error: " and the message.
inline std::string outcome(const Function& function, const Results& arguments = {}) {
    try {
        Allowance allowance;
        const std::string all = show(Value(function.call(arguments, allowance)));
        return all.substr(1, all.size() - 2);
    } catch (const FunctionError& error) {
        return std::string("error: ") + error.what();
    }
}

inline Value list(Value::List items) { return Value(std::move(items)); }

}  // namespace latticegate::rules::test
