#include "gateway/targets/patterns/letters.hpp"

#include <algorithm>
#include <map>
#include <span>

#include "lattice/text/unicode.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::targets::patterns {
namespace {

using lattice::CharacterClass;
using lattice::classify;

struct Range {
    char32_t first, last;
};

// Beyond these, no letter has a case or a decomposition, except in mathematics.
constexpr Range folded_ranges[] = {{'0', 0x33FF},      {0xA640, 0xABFF},   {0xF900, 0xFFEF},
                                   {0x10400, 0x11FFF}, {0x16E40, 0x16E7F}, {0x1E900, 0x1E943},
                                   {0x2F800, 0x2FA1D}};
constexpr Range common_ranges[] = {{'\t', '\n'},  {'\r', '\r'},     {' ', '~'},
                                   {0x88, 0x52F}, {0x1DC0, 0x1EFF}, {0x200B, 0x2027}};
constexpr Range common_marks[] = {{0x2060, 0x2069}, {0x202A, 0x202E}, {0xFE00, 0xFE2F}};
constexpr Range hangul_letters{0x1100, 0x11FF}, hangul_syllables{0xAC00, 0xD7A3};
constexpr std::size_t longest_fold = 4;

/// The one word that the text makes. Empty if it makes none or several.
std::u32string only_word(std::u32string_view text) {
    std::string utf8;
    for (const char32_t c : text) lattice::append_utf8(utf8, c);
    const lattice::Words words(utf8);
    return words.size() == 1 ? characters_of(words[0]) : std::u32string();
}

std::u32string folded_form(char32_t c) {
    std::u32string word = only_word({&c, 1});
    if (!word.empty()) return word;
    // A mark counts only after a letter.
    word = only_word(std::u32string{'a', c});
    return word.empty() ? word : word.substr(1);
}

/// By a folded form, the other characters that have it.
using Unfolding = std::map<std::u32string, Characters, std::less<>>;

Unfolding extended(Unfolding by_form, std::span<const Range> ranges) {
    for (const auto [first, last] : ranges) {
        for (char32_t c = first; c <= last; ++c) {
            if (classify(c) == CharacterClass::separator) continue;
            const std::u32string form = folded_form(c);
            const bool is_number = form.size() > 1 && form[0] <= '9';
            if (form.empty() || form.size() > longest_fold || is_number) continue;
            if (form.size() > 1 || form[0] != c) by_form[form].insert(c);
        }
    }
    return by_form;
}

/// Hangul's syllables are most of all characters that fold, and are worked out only if needed.
const Unfolding& unfolding_for(std::u32string_view word) {
    static const Unfolding common = extended({}, folded_ranges);
    if (word[0] < hangul_letters.first || word[0] > hangul_letters.last) return common;
    static const Unfolding korean = extended(common, {&hangul_syllables, 1});
    return korean;
}

using Found = std::map<std::pair<std::size_t, std::size_t>, Characters>;

void add_overhanging(std::u32string_view word, bool open_start, bool open_end, Found& found) {
    for (const auto& [form, characters] : unfolding_for(word)) {
        const std::u32string_view whole = form;
        for (std::size_t n = 1; n < whole.size() && n <= word.size(); ++n) {
            if (open_end && word.ends_with(whole.substr(0, n))) {
                found[{word.size() - n, word.size()}].insert(characters.begin(), characters.end());
            }
            if (open_start && word.starts_with(whole.substr(whole.size() - n))) {
                found[{0, n}].insert(characters.begin(), characters.end());
            }
        }
    }
}

void sort_into(Surroundings& around, Range range, bool with_marks) {
    for (char32_t c = range.first; c <= range.last; ++c) {
        switch (classify(c)) {
            case CharacterClass::ignored: around.ignored.insert(c); break;
            case CharacterClass::apostrophe: around.apostrophes.insert(c); break;
            case CharacterClass::unspaced: around.unspaced.insert(c); break;
            case CharacterClass::separator:
                if (c < 0xC0 || (c >= 0x2010 && c <= 0x2027)) around.separators.insert(c);
                break;
            default:
                // "½" is a letter, but it ends one word and starts another.
                if (with_marks && !only_word(std::u32string{'a', c, 'a'}).empty()) {
                    around.letters.insert(c);
                }
        }
    }
}

}  // namespace

std::u32string characters_of(std::string_view utf8) {
    std::u32string characters;
    for (std::size_t at = 0; at < utf8.size();) characters += lattice::next_character(utf8, at);
    return characters;
}

std::vector<Stretch> stretches_of(std::u32string_view word, bool open_start, bool open_end) {
    const Unfolding& unfolding = unfolding_for(word);
    Found found;
    for (std::size_t from = 0; from < word.size(); ++from) {
        found[{from, from + 1}].insert(word[from]);
        for (std::size_t to = from + 1; to <= std::min(word.size(), from + longest_fold); ++to) {
            const auto entry = unfolding.find(word.substr(from, to - from));
            if (entry == unfolding.end()) continue;
            found[{from, to}].insert(entry->second.begin(), entry->second.end());
        }
    }
    if (open_start || open_end) add_overhanging(word, open_start, open_end, found);
    std::vector<Stretch> stretches;
    stretches.reserve(found.size());
    for (auto& [place, characters] : found) {
        stretches.push_back({place.first, place.second, std::move(characters)});
    }
    return stretches;
}

Surroundings surroundings_of(std::u32string_view folded) {
    static const Surroundings common = [] {
        Surroundings around;
        for (const Range range : common_ranges) sort_into(around, range, true);
        for (const Range range : common_marks) sort_into(around, range, false);
        return around;
    }();
    constexpr char32_t block = 0x7F, first_uncommon = 0x530;
    Surroundings around = common;
    Characters blocks;
    for (const char32_t c : folded) {
        const CharacterClass kind = classify(c);
        if (c < first_uncommon || kind == CharacterClass::mark) continue;
        if (blocks.insert(c & ~block).second) {
            sort_into(around, {c & ~block, c | block}, kind == CharacterClass::letter);
        }
    }
    return around;
}

}  // namespace latticegate::targets::patterns
