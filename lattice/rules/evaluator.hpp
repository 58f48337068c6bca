// Works out the expressions of a rule from its bound variables.
#pragma once

#include "lattice/rules/rule.hpp"

namespace latticegate::rules {

/// A term with "*" or "?" was about to be given to a function that would take them as letters.
class MaskedTerm : public FunctionError {
public:
    using FunctionError::FunctionError;
};

struct Evaluator {
    const std::vector<Value>& slots;
    Allowance& allowance;
    bool terms = false;  // The values come from a query.

    /// Both throw FunctionError, with the function's name in its message.
    [[nodiscard]] Results all(const Expression&) const;
    [[nodiscard]] Value one(const Expression&) const;
};

}  // namespace latticegate::rules
