#include "lattice/text/term.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "base/parse_number.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/unicode.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::lattice {
namespace {

constexpr std::string_view digits = "0123456789";

bool is_word_character(char32_t c) {
    const CharacterClass kind = classify(c);
    // The ayn and its kin are letters to a server, so they stay even at the edge of a word.
    return c == '*' || c == '?' || kind == CharacterClass::letter ||
           kind == CharacterClass::unspaced || kind == CharacterClass::mark ||
           (kind == CharacterClass::ignored && c >= 0x300 && (c < 0x2000 || c > 0x206F)) ||
           (kind == CharacterClass::apostrophe && c >= 0x2B9 && c <= 0x2BF);
}

bool is_digit(char32_t c) { return c >= '0' && c <= '9'; }

/// Whether `gap`, the punctuation between two word characters, is part of one word.
bool belongs_to_word(std::u32string_view gap, char32_t before, char32_t after, Kind kind) {
    if (kind == Kind::identifier) {
        return std::none_of(gap.begin(), gap.end(), [](char32_t c) {
            return c <= ' ' || c > '~' || c == '"' || c == '\\' || c == '^';
        });
    }
    if (gap.size() != 1) return false;
    if (gap[0] == '-') {
        return is_digit(before) &&
               (is_digit(after) || after == 'X' || after == 'x' || after == '*');
    }
    return gap[0] == '.' || gap[0] == '&' || classify(gap[0]) == CharacterClass::apostrophe;
}

std::vector<std::string> split_words(std::string_view text, Kind kind) {
    std::vector<std::string> words;
    std::u32string gap;
    char32_t last = 0;
    const auto keep_signs = [&] {
        const std::size_t signs = std::min(gap.find_first_not_of(U"+#"), gap.size());
        if (words.empty() || signs > 2) return;
        for (std::size_t i = 0; i < signs; ++i) append_utf8(words.back(), gap[i]);
    };
    for (std::size_t at = 0; at < text.size();) {
        const char32_t c = next_character(text, at);
        if (!is_word_character(c)) {
            if (classify(c) != CharacterClass::ignored) gap += c == U'’' ? U'\'' : c;
            continue;
        }
        if (words.empty() || (!gap.empty() && !belongs_to_word(gap, last, c, kind))) {
            if (gap.find_first_not_of(U"+#") != std::u32string::npos) keep_signs();
            words.emplace_back();
        } else {
            for (const char32_t inner : gap) append_utf8(words.back(), inner);
        }
        gap.clear();
        append_utf8(words.back(), c);
        last = c;
    }
    keep_signs();
    std::erase_if(words, [](const std::string& word) { return Words(word).empty(); });
    return words;
}

/// In "what is history?" the mark ends a question and masks nothing.
void drop_question_marks(std::vector<std::string>& words) {
    if (words.size() < 2) return;
    for (std::string& word : words) {
        if (word.find_first_of("*?") == word.size() - 1 && word.back() == '?') word.pop_back();
    }
}

bool is_only_a_number(std::string_view text) {
    return text.find_first_not_of("0123456789-Xx ") == std::string_view::npos;
}

std::size_t significant_size(std::string_view text) {
    return std::count_if(text.begin(), text.end(), [](char c) { return c != '-' && c != ' '; });
}

TermWord spell(const Lattice& lattice, AttributeId attribute, const std::string& word) {
    const bool truncated = word.ends_with('*');
    const std::string typed = truncated ? word.substr(0, word.size() - 1) : word;
    const Kind kind = lattice[attribute].kind;
    std::vector<std::optional<std::string>> forms;
    std::string bare = typed;
    std::erase(bare, '-');
    if (!is_only_a_number(typed)) return {{word}, {}};
    if ((kind == Kind::isbn || lattice.covers(attribute, attr::isbn)) && parse_isbn(typed)) {
        forms = {parse_isbn(typed), to_isbn13(typed), to_isbn10(typed), typed};
    } else if ((kind == Kind::issn || lattice.covers(attribute, attr::issn)) && parse_issn(typed)) {
        forms = {typed, parse_issn(typed), bare};
    } else if (kind == Kind::isbn) {
        forms = {bare, typed};
    } else {
        return {{word}, {}};
    }
    TermWord result{{}, standard_number(typed)};
    for (const auto& form : forms) {
        if (!form) continue;
        const std::string spelling = truncated ? *form + '*' : *form;
        add_once(result.spellings, spelling);
    }
    return result;
}

std::int64_t number_at(std::string_view text) {
    return leading_number<std::int64_t>(text).value_or(0);
}

/// Reads "-MM" or "MM" off the front of `rest`.
std::optional<std::int64_t> take_date_part(std::string_view& rest, std::int64_t most) {
    const std::string_view part = rest.starts_with('-') ? rest.substr(1) : rest;
    const std::size_t run = std::min(part.find_first_not_of(digits), part.size());
    if (run != 2 && (run != 4 || rest.starts_with('-'))) return std::nullopt;
    const std::int64_t value = number_at(part.substr(0, 2));
    if (value < 1 || value > most) return std::nullopt;
    rest = part.substr(2);
    return value;
}

}  // namespace

std::vector<TermWord> split_term(const Lattice& lattice, AttributeId attribute,
                                 std::string_view text) {
    const Kind kind = lattice[attribute].kind;
    std::vector<std::string> words = split_words(text, kind);
    drop_question_marks(words);
    if (words.size() > 1 && is_only_a_number(text) && kind == Kind::isbn) {
        const auto spaced = parse_isbn(text);  // "0 14 143958 0"
        if (spaced && spaced->size() == significant_size(text)) words = {*spaced};
    }
    std::vector<TermWord> result;
    result.reserve(words.size());
    for (const std::string& word : words) result.push_back(spell(lattice, attribute, word));
    return result;
}

std::string standard_number(std::string_view text) {
    if (auto isbn = to_isbn13(text)) return std::move(*isbn);
    return parse_issn(text).value_or("");
}

bool has_mask(std::string_view word) { return word.find_first_of("*?") != std::string_view::npos; }

bool fits_mask(std::string_view pattern, std::string_view word) {
    const auto after_character = [word](std::size_t at) {
        (void)next_character(word, at);
        return at;
    };
    std::size_t p = 0, w = 0;
    std::size_t star = std::string_view::npos, resume = 0;
    while (w < word.size()) {
        if (p < pattern.size() && pattern[p] == '*') {
            star = ++p;
            resume = w;
        } else if (p < pattern.size() && (pattern[p] == '?' || pattern[p] == word[w])) {
            w = pattern[p++] == '?' ? after_character(w) : w + 1;
        } else if (star != std::string_view::npos) {
            p = star;
            w = resume = after_character(resume);
        } else {
            return false;
        }
    }
    return pattern.find_first_not_of('*', p) == std::string_view::npos;
}

std::optional<Interval> interval_of(Kind kind, std::string_view text) {
    const std::size_t start = text.find_first_of(digits);
    if (start == std::string_view::npos) return std::nullopt;
    if (kind != Kind::date) {
        const std::int64_t value = number_at(text.substr(start));
        return Interval{value, value};
    }
    const auto year = find_year(text);
    if (!year) return std::nullopt;
    const std::int64_t base = std::int64_t{*year} * 10000;
    std::string_view rest = text.substr(std::min(start + 4, text.size()));
    const bool year_is_first = number_at(text.substr(start, 4)) == *year;
    const auto month = year_is_first ? take_date_part(rest, 12) : std::nullopt;
    if (!month) return Interval{base + 101, base + 1231};
    const auto day = take_date_part(rest, 31);
    return Interval{base + *month * 100 + day.value_or(1), base + *month * 100 + day.value_or(31)};
}

}  // namespace latticegate::lattice
