// Reduces the text of a name, an extent, an edition or a number to what matching compares.
#pragma once

#include <string_view>
#include <vector>

#include "gateway/merge/matching/lexicon.hpp"

namespace latticegate::merge {

inline constexpr unsigned initial_bits = 5;  // That end a person's token.

/// The family name and first initial, in either order. Zero for "Anonymous".
[[nodiscard]] Token person_token(std::string_view name);
/// The family name alone.
[[nodiscard]] constexpr Token family_of(Token person) { return person >> initial_bits; }
/// Surer than comparing their tokens, and slower.
[[nodiscard]] bool have_one_family_name(std::string_view, std::string_view);
/// A missing initial fits any.
[[nodiscard]] bool same_person(Token, Token);
/// Whether the two could be one name, misspelt, compounded or in another order. Slow.
[[nodiscard]] bool could_be_one_name(std::string_view, std::string_view);
/// Names in different scripts cannot disagree.
[[nodiscard]] bool is_latin_name(Token person);

/// Appends each significant word once, cut to `letters` so that abbreviations agree.
void add_stems(std::string_view text, std::size_t letters, std::vector<Token>& out);

/// The first number of a volume, issue or page range; 20 in "20 (Pt 1)", "XX" and "S20-4".
[[nodiscard]] Token first_number(std::string_view text);
/// The last number of a series entry, with its letters: 88-3012-B in "2nd ser., no. 88-3012-B".
[[nodiscard]] Token last_number(std::string_view text);

struct Extent {
    std::uint16_t pages = 0;    // The longest sequence.
    std::uint16_t volumes = 0;  // Of a set.
    Token volume = 0;           // "v. 2"
    bool online = false, is_sound = false, is_score = false;
};
[[nodiscard]] Extent read_extent(std::string_view text);

/// Returns the edition's number, and appends its other words.
[[nodiscard]] std::uint16_t read_edition(std::string_view text, std::vector<Token>& words);

}  // namespace latticegate::merge
