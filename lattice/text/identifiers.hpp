// Recognises ISBNs, ISSNs and years in text.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::lattice {

/// The ISBN that `text` starts with, as in "0-14-143958-0 (pbk.)", without hyphens or spaces and
/// in its own length. Nothing unless its check digit is right.
[[nodiscard]] std::optional<std::string> parse_isbn(std::string_view text);
/// The same ISBN in 13 digits.
[[nodiscard]] std::optional<std::string> to_isbn13(std::string_view text);
/// The same ISBN in 10. Those that begin with 979 have no such form.
[[nodiscard]] std::optional<std::string> to_isbn10(std::string_view text);
/// The same ISBN in 13 digits and, if it has that form, in 10. Empty if `text` starts with none.
[[nodiscard]] std::vector<std::string> isbn_forms(std::string_view text);
/// Each way in which those forms could be hyphenated. The first digits give the registration
/// group, but the registrant's length is not known, so each length has up to seven.
[[nodiscard]] std::vector<std::string> isbn_hyphenations(std::string_view text);
/// The ISSN that `text` starts with, as "0028-0836". Nothing unless its check digit is right.
[[nodiscard]] std::optional<std::string> parse_issn(std::string_view text);
/// The first run of exactly four digits, or the year of a YYYYMMDD date: 1999 in "c1999.".
[[nodiscard]] std::optional<int> find_year(std::string_view text);

}  // namespace latticegate::lattice
