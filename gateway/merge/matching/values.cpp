#include "gateway/merge/matching/values.hpp"

#include <algorithm>
#include <bitset>
#include <string>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "base/parse_number.hpp"
#include "gateway/merge/matching/titles.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::merge {
namespace {

constexpr Token initial_mask = (1U << initial_bits) - 1;
constexpr Token other_script_mark = initial_mask;

/// Valid until the next call on this thread.
const lattice::Words& words_of(std::string_view text) {
    thread_local lattice::Words words;
    words.assign(text);
    return words;
}

Token initial_of(std::string_view text) {
    const lattice::Words& words = words_of(text.substr(0, text.find(' ', 2)));
    return !words.empty() && words[0].front() >= 'a' && words[0].front() <= 'z'
               ? static_cast<Token>(words[0].front() - 'a' + 1)
               : 0;
}

/// Of its last word, or zero if that names nobody. "Mueller" and "Müller" are the same.
std::uint64_t family_hash(std::string_view family) {
    const lattice::Words& words = words_of(family);
    std::size_t count = words.size();
    if (count > 1 && words[count - 1] == "jr") --count;
    if (count == 0 || look_up(words[count - 1]).is(Word::nameless)) return 0;
    std::uint64_t hash = 0;
    char last = 0;
    for (const char c : words[count - 1]) {
        if (c != 'e' || (last != 'a' && last != 'o' && last != 'u')) {
            hash = mix(hash, static_cast<unsigned char>(c));
        }
        last = c;
    }
    return hash;
}

/// The "JA" of "Smith JA".
bool is_initials(std::string_view word) {
    return word.size() <= 4 && std::all_of(word.begin(), word.end(), [](char c) {
               return (c >= 'A' && c <= 'Z') || c == '.';
           });
}

struct Name {
    std::string_view whole, family, given;
};

Name split_name(std::string_view name) {
    name = trim(name.substr(0, name.find('(')));
    if (const std::size_t comma = name.find(','); comma != name.npos)
        return {name, name.substr(0, comma), name.substr(comma + 1)};
    const std::size_t space = name.rfind(' ');
    if (space == name.npos) return {name, name, ""};
    if (!is_initials(name.substr(space + 1))) return {name, name, name};
    return {name, name.substr(0, space), name.substr(space + 1)};
}

std::uint32_t digits_in(std::string_view word) {
    return leading_number<std::uint32_t>(
               {std::find_if(word.begin(), word.end(), is_digit), word.end()})
        .value_or(0);
}

/// Typists wrote "4l6" for 416.
std::uint32_t typed_number(std::string_view word) {
    std::uint32_t number = 0;
    for (const char c : word.substr(0, 5)) {
        if (!is_digit(c) && (c != 'l' || word.size() < 3)) break;
        number = number * 10 + (c == 'l' ? 1U : static_cast<std::uint32_t>(c - '0'));
    }
    return number;
}

std::uint16_t small(std::uint32_t number) {
    return static_cast<std::uint16_t>(std::min<std::uint32_t>(number, UINT16_MAX));
}

void add_stem(std::string_view text, std::size_t letters, std::vector<Token>& out) {
    const bool is_plain = text.front() >= 'a' && text.back() >= 'a' && text.back() <= 'z';
    const Token token = token_of(is_plain ? text.substr(0, letters) : text);
    add_once(out, token);
}

}  // namespace

Token person_token(std::string_view name) {
    const Name parts = split_name(name);
    const Token initial =
        is_other_script(parts.whole) ? other_script_mark : initial_of(parts.given);
    const std::uint64_t family = family_hash(parts.family);
    return family == 0 ? 0 : (std::max(family_of(to_token(family)), 1U) << initial_bits) | initial;
}

bool have_one_family_name(std::string_view a, std::string_view b) {
    const std::string_view one = split_name(a).family;
    const std::string_view other = split_name(b).family;
    return one == other || family_hash(one) == family_hash(other);
}

bool same_person(Token a, Token b) {
    return a == b ||
           (family_of(a) == family_of(b) && ((a & initial_mask) == 0 || (b & initial_mask) == 0));
}

bool could_be_one_name(std::string_view a, std::string_view b) {
    constexpr std::size_t most = 16;
    const lattice::Words one(a);
    const lattice::Words other(b);
    // A word has one partner, or "Johnson, John" would be like any John.
    std::bitset<most> paired;
    std::bitset<most> taken;
    const auto pair_off = [&](bool by_initials) {
        for (std::size_t i = 0; i < std::min(one.size(), most); ++i) {
            for (std::size_t j = 0; j < std::min(other.size(), most) && !paired[i]; ++j) {
                const std::size_t shorter = std::min(one[i].size(), other[j].size());
                const bool is_initial = shorter <= 2;  // Or "de", or "Ed".
                if (taken[j] || is_initial != by_initials || is_digit(one[i].front())) continue;
                paired[i] = taken[j] = is_initial ? one[i].starts_with(other[j].substr(0, shorter))
                                                  : is_respelling(one[i], other[j]);
            }
        }
        return paired.count();
    };
    return pair_off(false) > 0 && pair_off(true) >= std::min(one.size(), other.size());
}

bool is_latin_name(Token person) { return (person & initial_mask) != other_script_mark; }

void add_stems(std::string_view text, std::size_t letters, std::vector<Token>& out) {
    constexpr std::size_t most = 32;
    const lattice::Words& words = words_of(text);
    for (std::size_t i = 0; i < words.size() && out.size() < most; ++i) {
        const Word word = look_up(words[i]);
        if (word.is(Word::stop) || word.is(Word::filler)) continue;
        if (words[i].size() > 1 || word.number != 0) add_stem(words[i], letters, out);
    }
}

Token first_number(std::string_view text) {
    if (const std::uint32_t number = digits_in(text); number != 0) return number;
    const lattice::Words& words = words_of(text.substr(0, text.find('-')));
    if (words.empty()) return 0;
    const std::string_view last = words[words.size() - 1];
    const Word word = look_up(last);
    if (word.number != 0) return word.number;
    return last.size() == 1 && last != "0" && text.find('/') == text.npos ? word.token : 0;
}

Token last_number(std::string_view text) {
    // Not the year of "no. 131, 1920".
    if (const std::size_t comma = text.rfind(", ");
        comma != text.npos && digits_in(text.substr(0, comma)) != 0 && text.size() <= comma + 7 &&
        lattice::find_year(text.substr(comma)))
        text = text.substr(0, comma);
    const std::size_t digit = text.find_last_of("0123456789");
    if (digit == std::string_view::npos) return 0;
    const lattice::Words& words = words_of(text.substr(text.find_last_of(" ,", digit) + 1));
    std::uint64_t hash = 0;
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (const std::uint32_t number = digits_in(words[i]); number != 0) hash = mix(hash, number);
        const char last = words[i].back();
        const bool has_letter = words[i].size() == 1 || is_digit(words[i][words[i].size() - 2]);
        if (hash != 0 && has_letter && !is_digit(last))
            hash = mix(hash, static_cast<unsigned char>(last));
    }
    return hash == 0 ? 0 : to_token(hash);
}

Extent read_extent(std::string_view text) {
    Extent extent;
    const lattice::Words& words = words_of(text);
    const auto at = [&](std::size_t i) { return i < words.size() ? words[i] : std::string_view(); };
    extent.is_sound = at(1) == "sound" || at(1) == "audio";
    extent.is_score = at(1) == "score";
    for (std::size_t i = 0; i < words.size(); ++i) {
        if (at(i) == "online" || at(i) == "ligne" || at(i) == "electronic") extent.online = true;
        if (!is_digit(at(i).front()) || at(i + 1) == "cm" || at(i).ends_with("cm")) continue;
        std::uint32_t number = typed_number(at(i));
        if (number == 1 && at(i + 1).size() == 3 &&
            text.find(std::string("1,").append(at(i + 1))) != text.npos) {
            number = 1000 + typed_number(at(++i));
        }
        const bool counts_volumes = at(i).ends_with('v') || look_up(at(i + 1)).is(Word::part);
        const bool is_preliminary = number < 10 && (at(i + 1) == "l" || at(i + 2) == "l");
        const bool counts_plates =
            at(i + 1) == "plates" || (at(i + 2) == "of" && at(i + 3) == "plates");
        if (counts_volumes && i == 0) {
            extent.volumes = number > 1 ? small(number) : 0;
        } else if (i == 1 && look_up(at(0)).is(Word::part) && text.find(',') > at(0).size()) {
            if (text.find('-') == text.npos) extent.volume = number;
        } else if (number > 2 && !counts_volumes && !is_preliminary &&
                   !(counts_plates && extent.pages != 0)) {
            extent.pages = std::max(extent.pages, small(number));  // Not "1 online resource".
        }
    }
    return extent;
}

std::uint16_t read_edition(std::string_view text, std::vector<Token>& words) {
    const lattice::Words& all = words_of(text);
    std::uint32_t number = 0;
    for (std::size_t i = 0; i < std::min<std::size_t>(all.size(), 8); ++i) {
        const Word word = look_up(all[i]);
        if (word.number != 0 && i + 1 < all.size() && look_up(all[i + 1]).is(Word::printing)) {
            ++i;  // "4th impression" names no edition.
        } else if (word.number != 0 && number == 0) {
            number = word.number;
        } else if (!word.is(Word::stop) && !word.is(Word::filler)) {
            add_stem(all[i], 3, words);
        }
    }
    // The "1st rev. ed." is the second, or a later one.
    return number == 1 && all.size() > 1 && all[1].starts_with("rev") ? 0 : small(number);
}

}  // namespace latticegate::merge
