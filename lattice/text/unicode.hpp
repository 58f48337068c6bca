// Walks UTF-8 and sorts characters into the classes that make up words.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace latticegate::lattice {

inline constexpr char32_t replacement_character = 0xFFFD;

/// Decodes the character at `at` and moves past it. A bad byte gives replacement_character.
[[nodiscard]] char32_t next_character(std::string_view text, std::size_t& at);
void append_utf8(std::string& out, char32_t);

/// Whether NFC keeps the character and never joins it to the one before: Latin, basic Cyrillic,
/// Hebrew and Arabic letters, and unified Han.
[[nodiscard]] constexpr bool is_inert(char32_t c) {
    return c < 0x300 || (c >= 0x400 && c <= 0x482) ||
           (c >= 0x5D0 && c <= 0x64A && (c < 0x610 || c > 0x61A)) || (c >= 0x4E00 && c <= 0x9FFF);
}

enum class CharacterClass : std::uint8_t {
    separator,
    letter,      // Or digit.
    unspaced,    // A letter of a script that puts no spaces between words.
    mark,        // Part of the letter before it, as a Devanagari vowel sign is.
    ignored,     // An accent, a point, a soft hyphen, a non-sort mark.
    apostrophe,  // With the ayn, alif and primes of romanised text.
};
[[nodiscard]] CharacterClass classify(char32_t);

}  // namespace latticegate::lattice
