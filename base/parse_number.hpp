// Reads numbers from text, whatever the locale. No blank or "+" is skipped.
#pragma once

#include <charconv>
#include <cmath>
#include <limits>
#include <optional>
#include <string_view>
#include <system_error>
#include <type_traits>

namespace latticegate {

/// Takes a number off the front of `rest`. Takes nothing if there is none, or it does not fit the
/// type. A real number may have an exponent, and is finite.
template <class Number>
[[nodiscard]] std::optional<Number> take_number(std::string_view& rest,
                                                [[maybe_unused]] int base = 10) {
    Number number{};
    std::from_chars_result read{};
    if constexpr (std::is_floating_point_v<Number>) {
        read = std::from_chars(rest.begin(), rest.end(), number);
        if (!std::isfinite(number)) return std::nullopt;
    } else {
        read = std::from_chars(rest.begin(), rest.end(), number, base);
    }
    if (read.ec != std::errc()) return std::nullopt;
    rest = {read.ptr, rest.end()};
    return number;
}

/// The number that the text begins with: 12 for "12th".
template <class Number>
[[nodiscard]] std::optional<Number> leading_number(std::string_view text) {
    return take_number<Number>(text);
}

/// Nothing unless the whole text is one number that fits the type.
template <class Number>
[[nodiscard]] std::optional<Number> parse_number(std::string_view text, int base = 10) {
    const std::optional<Number> number = take_number<Number>(text, base);
    return text.empty() ? number : std::nullopt;
}

/// As parse_number(), for what cannot be negative.
[[nodiscard]] inline std::optional<int> parse_natural(std::string_view text) {
    return text.starts_with('-') ? std::nullopt : parse_number<int>(text);
}

/// Nothing unless the text is all digits. A number above `most`, however long, is read as `most`.
template <class Number>
[[nodiscard]] std::optional<Number> parse_clamped(
    std::string_view text, Number most = std::numeric_limits<Number>::max()) {
    if (text.empty() || text.find_first_not_of("0123456789") != std::string_view::npos)
        return std::nullopt;
    const Number number = parse_number<Number>(text).value_or(most);
    return number < most ? number : most;
}

/// As parse_number(), for digits with a point and no exponent. So "1e3" stays a word.
[[nodiscard]] inline std::optional<double> parse_decimal(std::string_view text) {
    return text.find_first_of("eE") == std::string_view::npos ? parse_number<double>(text)
                                                              : std::nullopt;
}

}  // namespace latticegate
