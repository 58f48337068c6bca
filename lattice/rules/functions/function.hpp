// The functions that rules call: built in, or written in Lua.
#pragma once

#include <functional>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "base/problems.hpp"
#include "lattice/rules/value.hpp"

namespace latticegate::rules {

/// what() is the cause alone. The engine adds the rule and the function.
class FunctionError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// What all the calls for one query and database, or for one record, may still spend together.
/// Each call has a limit of its own too.
struct Allowance {
    std::int64_t instructions = 10'000'000;
};

/// No function returns more than this in one call, with all that its lists and trees hold.
inline constexpr std::size_t most_result_bytes = 1 << 20;
inline constexpr std::size_t most_result_values = 100'000;

using Arguments = std::span<const Value>;
using Results = std::vector<Value>;

/// Any thread may call it, and its results depend on its arguments alone.
struct Function {
    std::string name;
    std::size_t least = 0, most = SIZE_MAX;  // Arguments.
    std::size_t most_results = SIZE_MAX;
    /// Whether "*" and "?" in an argument come through with their meaning, as in concat().
    bool keeps_masks = false;
    /// A result of none means that the function does not apply to these arguments.
    /// Throws FunctionError.
    std::function<Results(Arguments, Allowance&)> call;
    /// May be unset. Gets a call's literal arguments, with none for the others, when the rules are
    /// loaded. Throws FunctionError for one that can never work, such as a bad regular expression.
    std::function<void(Arguments)> check;
};

[[nodiscard]] const std::vector<Function>& builtin_functions();

struct SourceFile {
    std::string name;  // For messages.
    std::string text;
};

/// Runs the files in order in one sandbox, and returns the global functions that they define.
/// A file that does not compile or run adds a problem with its line.
[[nodiscard]] std::vector<Function> load_lua(const std::vector<SourceFile>&, Problems&);

}  // namespace latticegate::rules
