// The languages of ISO 639-2, found by any of their codes or English names.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::lattice {

/// The views last as long as the program.
struct Language {
    std::string_view code;    // ISO 639-2/B, as in MARC: "ger".
    std::string_view alpha2;  // ISO 639-1: "de". Most languages have none.
    std::string_view name;    // In English.
};

/// By "ger", "deu", "de", "de-AT" or "German", without regard to case and accents. Where a code
/// is also a name, as "ga" is, the code wins.
[[nodiscard]] std::optional<Language> find_language(std::string_view text);

/// The other codes and names by which the language with this MARC code is found, sorted.
[[nodiscard]] std::vector<std::string> language_spellings(std::string_view code);

}  // namespace latticegate::lattice
