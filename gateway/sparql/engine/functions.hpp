// The functions and operators that a query may use, and the evaluation of expressions.
#pragma once

#include <functional>
#include <map>
#include <span>

#include "gateway/sparql/engine/regex.hpp"
#include "gateway/sparql/engine/values.hpp"

namespace latticegate::sparql {

/// Evaluates the expressions of one query. Throws Error where SPARQL would lose solutions without
/// a word, as for a bad regular expression.
class Calculator {
public:
    /// Null for a variable that is not bound.
    using Lookup = std::function<const Term*(Variable)>;

    explicit Calculator(Budget& budget) : budget_(budget) {}

    [[nodiscard]] Value value(const Expression&, const Lookup&);
    [[nodiscard]] std::optional<bool> truth(const Expression&, const Lookup&);

    [[nodiscard]] Budget& budget() const { return budget_; }
    /// Lasts until the next call.
    [[nodiscard]] const Regex& regex(const std::string& pattern, const std::string& flags);

private:
    Value call(const Expression&, const Lookup&);
    std::optional<bool> among(const Expression&, const Lookup&);

    Budget& budget_;
    std::map<std::pair<std::string, std::string>, Regex> regexes_;
};

struct Function {
    std::string_view name;  // In capitals, but for casts: "xsd:integer".
    std::size_t least, most;
    Value (*apply)(std::span<const Term> arguments, Calculator&);
};

inline constexpr std::string_view words_function = "urn:latticegate:words";

/// Ignores case. Null if there is none.
[[nodiscard]] const Function* find_function(std::string_view name);
[[nodiscard]] std::vector<std::string> function_names();

}  // namespace latticegate::sparql
