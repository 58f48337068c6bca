// Turns titles into tokens, and tells how two titles differ.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "gateway/merge/matching/lexicon.hpp"

namespace latticegate::merge {

/// One title of a record. The views belong to its profile.
struct Title {
    std::string_view text;
    std::span<const Token> words;
    std::size_t main_size = 0;  // How many of the words come before the subtitle.
};

struct TitleFacts {
    std::size_t main_size = 0;
    Token part = 0;  // The number or letter after the first "volume" or "part".
};

/// Appends a token for each significant word, up to a bound.
TitleFacts add_title_words(std::string_view text, std::vector<Token>& out);

/// Without what indexing services append in brackets: "[Review] [45 refs]", "[French]".
[[nodiscard]] std::string_view without_notes(std::string_view title);

/// Whether the text has a letter of another script than Latin and few Latin ones.
[[nodiscard]] bool is_other_script(std::string_view text);

/// From the closest to the farthest.
enum class TitleLikeness : std::uint8_t {
    same,
    respelt,         // But for slips, abbreviations and words run together.
    subtitle_added,  // One has no subtitle.
    continued,       // One goes on where the other ends.
    words_added,     // One has more words, and not only at its end.
    subtitle_reworded,
    subtitle_differs,
    word_replaced,
    number_slipped,  // One digit at one end of a span, or a number deep in a long title.
    parts_differ,    // In a number, or in the name of a part.
    unrelated,
};

struct TitleComparison {
    TitleLikeness likeness = TitleLikeness::unrelated;
    std::size_t shared = 0;        // Words.
    bool number_added = false;     // Only one has a number.
    bool companion_added = false;  // Only one has a word like "erratum" or "supplement".
};

[[nodiscard]] TitleComparison compare_titles(const Title&, const Title&);

}  // namespace latticegate::merge
