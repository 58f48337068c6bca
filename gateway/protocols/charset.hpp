// Puts search terms into the character set that a server expects, and reads those it lists.
#pragma once

#include <string>
#include <string_view>

namespace latticegate::protocols {

/// Throws Error(invalid_term) if `charset` lacks one of the characters: none is ever dropped.
[[nodiscard]] std::string encode_query(std::string_view utf8, const std::string& charset);

/// A listed term in NFC. Servers often list in UTF-8 whatever they take, or the other way round, so
/// the bytes decide before `charset` does.
[[nodiscard]] std::string decode_term(std::string_view bytes, const std::string& charset);

/// The form in which a listed term is shown and scanned from: `display`, unless it would be filed
/// elsewhere than `value`, as "The hobbit" would for "hobbit".
[[nodiscard]] std::string listed_form(std::string value, std::string display);

/// Loses nothing: what MARC-8 lacks becomes a reference such as "&#x2603;", as MARC 21 provides.
/// The bytes start and end in the default sets.
[[nodiscard]] std::string encode_marc8(std::string_view utf8);
/// A term to list for a client that takes `charset`. It stays UTF-8 if that set lacks a character.
[[nodiscard]] std::string encode_term(std::string_view utf8, const std::string& charset);

[[nodiscard]] bool is_utf8_name(std::string_view charset);
[[nodiscard]] bool is_marc8_name(std::string_view charset);
/// Whether the character set is known, and has ASCII as it is.
[[nodiscard]] bool extends_ascii(const std::string& charset);

}  // namespace latticegate::protocols
