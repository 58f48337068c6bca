// The characters behind a folded word: lattice::Words, read backwards.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "gateway/targets/patterns/alphabet.hpp"

namespace latticegate::targets::patterns {

[[nodiscard]] std::u32string characters_of(std::string_view utf8);

/// The characters of which each folds to one stretch of a word: "é" and "E" for its "e", or "ß"
/// for its "ss".
struct Stretch {
    std::size_t from = 0, to = 0;
    Characters characters;
};

/// Where a word is truncated, a character may stand for its edge and more: "ß" ends "stras*".
/// Mathematical alphabets, and single signs for numbers above 9, are left out.
[[nodiscard]] std::vector<Stretch> stretches_of(std::u32string_view folded, bool open_start,
                                                bool open_end);

/// The classes of character that matter around some words. To keep patterns short, each has only
/// what occurs with Latin, Greek and Cyrillic letters and with the words' own scripts.
struct Surroundings {
    Characters ignored;  // Accents, points and invisible marks.
    Characters apostrophes;
    Characters letters;     // Those that continue a word, digits among them.
    Characters unspaced;    // Those that are each a word.
    Characters separators;  // Those that end a word whatever is beside them.
};
[[nodiscard]] Surroundings surroundings_of(std::u32string_view folded);

}  // namespace latticegate::targets::patterns
