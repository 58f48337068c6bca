// What the files that define built-in functions share.
#pragma once

#include <optional>

#include "lattice/rules/functions/function.hpp"

namespace latticegate::rules {

inline constexpr const char* allowance_spent =
    "the functions together ran too long; the limit on instructions was reached";

/// Each throws FunctionError if a result of this size is too large.
void limit_text(std::size_t bytes);
void limit_values(std::size_t values);

/// Numbers count as text.
[[nodiscard]] inline bool is_text(const Value& value) {
    return value.is_scalar() && value.type() != Value::Type::flag;
}
/// Without case and accents. Punctuation stays, so that "C" and "C++" differ.
[[nodiscard]] std::string fold(std::string_view text);

/// The arguments of one call. Each accessor throws FunctionError for the wrong type.
class Call {
public:
    Call(Arguments arguments, Allowance& allowance)
        : arguments_(arguments), allowance_(&allowance) {}

    [[nodiscard]] std::size_t size() const { return arguments_.size(); }
    [[nodiscard]] const Value& operator[](std::size_t i) const { return arguments_[i]; }
    /// Text or a number.
    [[nodiscard]] std::string text(std::size_t i) const;
    /// A number, or text that spells one.
    [[nodiscard]] Value number(std::size_t i) const;
    [[nodiscard]] std::int64_t integer(std::size_t i) const;
    /// Any other value counts as a list of itself, and none as an empty list.
    [[nodiscard]] std::span<const Value> list(std::size_t i) const;

    [[noreturn]] void expected(std::size_t i, std::string_view what) const;
    /// Throws FunctionError when the allowance runs out.
    void spend(std::size_t instructions) const;

private:
    Arguments arguments_;
    Allowance* allowance_;
};

/// `body` returns no results when the function does not apply. Unless `takes_none`, it is not
/// called with an argument that is none.
struct Builtin {
    const char* name;
    std::size_t least, most;
    Results (*body)(const Call&);
    std::size_t results = 1;
    bool keeps_masks = false;
    bool takes_none = false;
    void (*check)(const Call&) = nullptr;
};
inline constexpr std::size_t many = SIZE_MAX;

template <class T>
[[nodiscard]] Value value_or_none(const std::optional<T>& value) {
    return value ? Value(*value) : Value();
}

[[nodiscard]] std::vector<Builtin> text_functions();
[[nodiscard]] std::vector<Builtin> regex_functions();
[[nodiscard]] std::vector<Builtin> name_functions();
[[nodiscard]] std::vector<Builtin> date_functions();

}  // namespace latticegate::rules
