// Writes sets of characters as regular expressions, for the way in which a database stores text.
#pragma once

#include <cstdint>
#include <set>
#include <string>

namespace latticegate::targets::patterns {

using Characters = std::set<char32_t>;

/// An atom that no text matches.
inline constexpr std::string_view never = "(x^)";

/// With Storage::unicode, the syntax is what PostgreSQL, RE2, PCRE and XPath have in common.
struct Alphabet {
    enum class Storage : std::uint8_t {
        unicode,
        charset,  // PostgreSQL matches the characters of `charset`, and knows no others.
        bytes,    // PostgreSQL matches bytes, which may be UTF-8 or `charset`.
    };

    Storage storage = Storage::unicode;
    std::string charset;

    /// An atom that matches one of the characters.
    [[nodiscard]] std::string one_of(const Characters&) const;
    /// An atom that matches any other, and with `nor_east_asian` no kana, Han or Hangul either.
    /// Unless the storage is Unicode, it keeps out only those that are ASCII.
    [[nodiscard]] std::string none_of(const Characters&, bool nor_east_asian = false) const;
};

}  // namespace latticegate::targets::patterns
