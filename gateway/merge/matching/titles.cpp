#include "gateway/merge/matching/titles.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <string>

#include "base/ascii.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::merge {
namespace {

constexpr std::size_t most_words = 64;  // A set of a title's words is one integer.
using WordSet = std::uint64_t;

// The low bits of a title's token say what kind of word it is.
constexpr Token number_bit = 1;
constexpr Token companion_bit = 2;
constexpr Token kind_bits = number_bit | companion_bit;

/// Calls `take` with the token and the text of each significant word.
template <typename Take>
TitleFacts read_title(std::string_view text, Take take) {
    thread_local lattice::Words words;
    TitleFacts facts;
    std::size_t count = 0;
    bool after_label = false;
    const auto read = [&](std::string_view piece) {
        words.assign(piece);
        for (std::size_t i = 0; i < words.size() && count < most_words; ++i) {
            const Word word = look_up(words[i]);
            const Token value = word.number != 0 ? word.number : word.token;
            const bool is_letter = words[i].size() == 1 && i + 1 == words.size();
            const bool names_part = after_label && (word.number != 0 || is_letter);
            if (names_part && facts.part == 0) facts.part = value;
            after_label = word.is(Word::part) && !words.after_apostrophe(i);
            if (word.is(Word::stop) && !names_part) continue;
            const bool is_number = names_part || word.number != 0 || is_digit(words[i].front());
            // "v. 2" and "volume 2" are the same.
            const bool is_label = after_label && !names_part && i + 1 < words.size() &&
                                  look_up(words[i + 1]).number != 0;
            if (is_label) continue;
            const auto signs = static_cast<Token>(words.with_signs(i).size() - words[i].size());
            take(((value + signs) << 2U) | (is_number ? number_bit : 0) |
                     (word.is(Word::companion) ? companion_bit : 0),
                 words[i]);
            ++count;
        }
    };
    const auto end =
        std::find_if(text.begin(), text.end(), [](char c) { return c == ':' || c == ';'; });
    read({text.begin(), end});
    facts.main_size = count;
    if (end != text.end()) read({end, text.end()});
    if (facts.main_size == 0) facts.main_size = count;
    return facts;
}

constexpr WordSet bit(std::size_t i) { return WordSet{1} << i; }
constexpr WordSet first(std::size_t count) {
    return count < most_words ? bit(count) - 1 : ~WordSet{0};
}
std::size_t size_of(WordSet set) { return static_cast<std::size_t>(std::popcount(set)); }

/// A title, and those of its words that have no counterpart in the other title.
struct Side {
    explicit Side(const Title& whole) : title(whole), left(first(whole.words.size())) {}

    [[nodiscard]] std::size_t size() const { return title.words.size(); }
    [[nodiscard]] bool is_left(std::size_t i) const { return i < size() && (left & bit(i)) != 0; }
    [[nodiscard]] bool has_left(Token kind) const {
        for (std::size_t i = 0; i < size(); ++i) {
            if (is_left(i) && (title.words[i] & kind_bits) == kind) return true;
        }
        return false;
    }
    [[nodiscard]] bool main_is_matched() const { return (left & first(title.main_size)) == 0; }
    [[nodiscard]] std::vector<std::string> spellings() const {
        std::vector<std::string> list;
        list.reserve(size());
        read_title(title.text, [&](Token, std::string_view word) { list.emplace_back(word); });
        return list;
    }

    Title title;
    WordSet left;
};

template <typename Alike>
void pair_off(Side& a, Side& b, Alike alike) {
    for (std::size_t i = 0; i < a.size(); ++i) {
        for (WordSet rest = a.is_left(i) ? b.left : 0; rest != 0; rest &= rest - 1) {
            const auto j = static_cast<std::size_t>(std::countr_zero(rest));
            if (!alike(i, j)) continue;
            a.left &= ~bit(i);
            b.left &= ~bit(j);
            break;
        }
    }
}

/// Pairs "fresh water" of `apart` with "freshwater" of `joined`.
void pair_compounds(Side& apart, const std::vector<std::string>& pieces, Side& joined,
                    const std::vector<std::string>& wholes) {
    for (std::size_t i = 0; i + 1 < apart.size(); ++i) {
        if (!apart.is_left(i) || !apart.is_left(i + 1)) continue;
        const std::string compound = pieces[i] + pieces[i + 1];
        for (std::size_t j = 0; j < joined.size(); ++j) {
            if (!joined.is_left(j) || wholes[j] != compound) continue;
            apart.left &= ~(bit(i) | bit(i + 1));
            joined.left &= ~bit(j);
            break;
        }
    }
}

/// The slow step, for the few pairs that need the words themselves.
void pair_respellings(Side& a, Side& b) {
    const std::vector<std::string> a_words = a.spellings();
    const std::vector<std::string> b_words = b.spellings();
    pair_compounds(a, a_words, b, b_words);
    pair_compounds(b, b_words, a, a_words);
    pair_off(a, b, [&](std::size_t i, std::size_t j) {
        const bool is_numeral = (a.title.words[i] & b.title.words[j] & number_bit) != 0 &&
                                !is_digit(a_words[i].front());
        return !is_numeral && is_respelling(a_words[i], b_words[j]);
    });
}

/// Every word of the other title is in `longer`.
TitleLikeness addition(const Side& longer) {
    const std::size_t shared = longer.size() - size_of(longer.left);
    if ((longer.left & first(shared)) != 0) {
        return shared >= 4 || 2 * shared >= longer.size() ? TitleLikeness::words_added
                                                          : TitleLikeness::unrelated;
    }
    return shared == longer.title.main_size ? TitleLikeness::subtitle_added
                                            : TitleLikeness::continued;
}

/// Whether the title differs only in a short last section, as in "Flora of Peru. Ferns".
bool differs_in_part(const Side& side) {
    constexpr std::size_t longest_part = 6;
    const std::size_t stop = side.title.text.rfind(". ");
    if (stop == std::string_view::npos) return false;
    std::size_t before = 0;
    read_title(side.title.text.substr(0, stop), [&](Token, std::string_view) { ++before; });
    return (side.left & first(before)) == 0 && side.size() <= before + longest_part;
}

/// "1660-1714" and "1600-1714".
bool differ_in_span(const Side& a, const Side& b) {
    if (size_of(a.left) != 1 && size_of(b.left) != 1) return false;
    const auto at = static_cast<std::size_t>(std::countr_zero(a.left));
    const auto is_year = [](const Side& side, std::size_t i) {
        const Token word = i < side.size() ? side.title.words[i] : 0;
        return (word & number_bit) != 0 && (word >> 2U) >= 100 && (word >> 2U) < 2100;
    };
    const auto is_other_end = [&](std::size_t i) {
        return is_year(a, i) && is_year(b, i) && a.title.words[i] == b.title.words[i];
    };
    return b.is_left(at) && is_year(a, at) && is_year(b, at) &&
           (is_other_end(at - 1) || is_other_end(at + 1)) &&
           is_slip(a.title.words[at] >> 2U, b.title.words[at] >> 2U);
}

/// Each title has words that the other lacks.
TitleLikeness replacement(const Side& a, const Side& b, std::size_t shared) {
    constexpr std::size_t long_title = 10;
    if (differs_in_part(a) && differs_in_part(b) && !differ_in_span(a, b))
        return TitleLikeness::parts_differ;
    if (a.has_left(number_bit) && b.has_left(number_bit)) {
        const bool is_deep = ((a.left | b.left) & first(long_title)) == 0;
        return is_deep || differ_in_span(a, b) ? TitleLikeness::number_slipped
                                               : TitleLikeness::parts_differ;
    }
    const bool is_close = shared >= 3 * std::min(size_of(a.left), size_of(b.left));
    if (a.main_is_matched() && b.main_is_matched()) {
        return is_close ? TitleLikeness::subtitle_reworded : TitleLikeness::subtitle_differs;
    }
    if (is_close) return TitleLikeness::word_replaced;
    // Older records part the subtitle with a comma or a full stop.
    return ((a.left | b.left) & first(3)) == 0 ? TitleLikeness::subtitle_differs
                                               : TitleLikeness::unrelated;
}

}  // namespace

TitleFacts add_title_words(std::string_view text, std::vector<Token>& out) {
    return read_title(text, [&](Token token, std::string_view) { out.push_back(token); });
}

std::string_view without_notes(std::string_view title) {
    while (title.ends_with(']') || title.ends_with("].")) {
        std::size_t at = title.rfind(']');
        for (int depth = 1; depth > 0 && at > 0;) {
            --at;
            depth += static_cast<int>(title[at] == ']') - static_cast<int>(title[at] == '[');
        }
        if (at == 0) break;
        const lattice::Words note(title.substr(at));
        if (note.size() == 1 && look_up(note[0]).is(Word::companion)) break;
        title = trim(title.substr(0, at));
    }
    return title;
}

bool is_other_script(std::string_view text) {
    if (is_ascii(text)) return false;
    std::size_t latin = 0;
    std::size_t other = 0;
    for (const char c : text) {
        // By the first byte in UTF-8: from Greek on, but for more Latin and for punctuation.
        const auto byte = static_cast<unsigned char>(c);
        if (byte >= 0xCE && byte != 0xE2 && byte != 0xEF) ++other;
        if (byte >= 'A' && byte <= 'z') ++latin;
    }
    return other > latin;
}

TitleComparison compare_titles(const Title& one, const Title& other) {
    Side a(one);
    Side b(other);
    pair_off(a, b, [&](std::size_t i, std::size_t j) { return one.words[i] == other.words[j]; });
    // Very long titles were cut, perhaps at different words.
    if (a.size() == most_words && b.size() == most_words) {
        for (Side* side : {&a, &b})
            side->left &= first(static_cast<std::size_t>(std::bit_width(~side->left)));
    }
    const auto shared = [&] {
        return std::min(a.size() - size_of(a.left), b.size() - size_of(b.left));
    };
    if (a.left == 0 && b.left == 0) {
        // "Part 1, section 2" is not "part 2, section 1".
        const auto swapped = [](Token x, Token y) { return x != y && (x & y & number_bit) != 0; };
        const bool in_order = std::equal(one.words.begin(), one.words.end(), other.words.begin(),
                                         std::not_fn(swapped));
        return {in_order ? TitleLikeness::same : TitleLikeness::parts_differ, shared()};
    }
    const std::size_t fewest_left = std::min(size_of(a.left), size_of(b.left));
    if (fewest_left > 0 && fewest_left <= std::max<std::size_t>(1, shared()))
        pair_respellings(a, b);
    TitleComparison result{TitleLikeness::respelt, shared(),
                           a.has_left(number_bit) != b.has_left(number_bit),
                           a.has_left(companion_bit) != b.has_left(companion_bit)};
    if (a.left != 0 && b.left != 0) {
        result.likeness = replacement(a, b, result.shared);
    } else if (a.left != 0 || b.left != 0) {
        result.likeness = addition(a.left != 0 ? a : b);
    }
    return result;
}

}  // namespace latticegate::merge
