// Characters, case and blanks of ASCII, whatever the locale. Other bytes are left as they are.
#pragma once

#include <string>
#include <string_view>

namespace latticegate {

[[nodiscard]] constexpr bool is_space(char32_t c) {
    return c == ' ' || c == '\t' || c == '\n' || c == '\r';
}
[[nodiscard]] constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
[[nodiscard]] constexpr bool is_upper(char c) { return c >= 'A' && c <= 'Z'; }
[[nodiscard]] constexpr bool is_lower(char c) { return c >= 'a' && c <= 'z'; }
[[nodiscard]] constexpr bool is_letter(char c) { return is_upper(c) || is_lower(c); }
[[nodiscard]] constexpr bool is_alphanumeric(char c) { return is_letter(c) || is_digit(c); }
[[nodiscard]] constexpr bool is_one_of(char c, std::string_view set) {
    for (const char member : set) {
        if (member == c) return true;
    }
    return false;
}
[[nodiscard]] constexpr char to_lower(char c) {
    return is_upper(c) ? static_cast<char>(c + ('a' - 'A')) : c;
}

[[nodiscard]] bool is_ascii(std::string_view);
[[nodiscard]] std::string ascii_lower(std::string_view);
[[nodiscard]] bool equal_ignoring_case(std::string_view, std::string_view);
[[nodiscard]] std::string_view trim(std::string_view);

}  // namespace latticegate
