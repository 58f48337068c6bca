#include "converters/crosswalk/filing.hpp"

#include <algorithm>
#include <array>

#include "base/ascii.hpp"
#include "base/npos.hpp"
#include "base/utf8.hpp"
#include "converters/text/decoder.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/unicode.hpp"

namespace latticegate::converters {
namespace {

using Text = std::string_view;

struct Marks {
    Text begin, end;
};

constexpr std::array all_marks{Marks{non_sort_begin, non_sort_end}, Marks{"<<", ">>"},
                               Marks{"¬", "¬"}};

/// A text around its first pair of marks.
struct Marked {
    Text before, inside, after;
};

std::optional<Marked> find_marked(Text text) {
    for (const auto& [begin, end] : all_marks) {
        const std::size_t open = text.find(begin);
        if (open == npos) continue;
        const std::size_t inside = open + begin.size(), close = text.find(end, inside);
        if (close == npos) continue;
        return Marked{text.substr(0, open), text.substr(inside, close - inside),
                      text.substr(close + end.size())};
    }
    return std::nullopt;
}

std::optional<std::size_t> by_marks(Text title, Text marked) {
    const auto found = find_marked(marked);
    // Marks further on enclose the article of a subtitle, or a particle.
    if (!found || std::any_of(found->before.begin(), found->before.end(), is_alphanumeric)) {
        return std::nullopt;
    }
    const std::string joined = std::string(found->before).append(found->inside);
    const Text article = trim(joined);
    return title.starts_with(article) ? std::optional(article.size()) : std::nullopt;
}

/// MARC counts an accent as a character of its own.
std::size_t bytes_of(Text title, std::size_t count) {
    std::size_t at = 0;
    for (std::size_t seen = 0; seen < count && at < title.size(); ++seen) {
        const Character c = first_character(title.substr(at));
        at += c.size;
        if (c.size == 1) continue;
        const std::string parts = lattice::to_nfd(c.utf8);
        seen += std::count_if(parts.begin(), parts.end(), starts_character) - 1;
    }
    return at;
}

/// Whether `at` parts two letters of a word in Latin script, where no article ends.
bool is_inside_word(Text title, std::size_t at) {
    std::size_t before = at - 1;
    while (before > 0 && !starts_character(title[before])) --before;
    const char32_t last = first_character(title.substr(before)).code;
    return is_latin(last) && lattice::classify(last) == lattice::CharacterClass::letter &&
           lattice::classify(first_character(title.substr(at)).code) !=
               lattice::CharacterClass::separator;
}

/// Counts are often out by one.
std::size_t by_count(Text title, std::size_t count) {
    const std::size_t at = bytes_of(title, count);
    if (at == 0 || at >= title.size()) return 0;
    if (is_one_of(title[at], " '-")) return at + 1;
    if (!is_inside_word(title, at)) return at;
    const std::size_t gap = title.find_last_of(" '-", at - 1);
    return gap == npos ? 0 : gap + 1;
}

}  // namespace

std::optional<std::size_t> filing_offset(Text title, Text marked, char count) {
    std::optional<std::size_t> at = by_marks(title, marked);
    if (!at && is_digit(count)) at = by_count(title, count - '0');
    while (at && *at < title.size() && title[*at] == ' ') ++*at;
    return at;
}

Text without_written_marks(Text text, std::string& scratch) {
    auto found = find_marked(text);
    if (!found) return text;
    std::string plain;
    for (; found; found = find_marked(text)) {
        plain.append(found->before).append(found->inside);
        text = found->after;
    }
    return scratch = plain.append(text);
}

}  // namespace latticegate::converters
