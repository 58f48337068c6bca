#include "gateway/targets/patterns/term_pattern.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "gateway/targets/patterns/letters.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/term.hpp"
#include "lattice/text/unicode.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::targets::patterns {
namespace {

using lattice::Interval;
using lattice::Kind;
using lattice::Relation;
using Texts = std::vector<std::string>;

std::string either(const Texts& choices) {
    if (choices.empty()) return std::string(never);
    return choices.size() == 1 ? choices[0] : fmt::format("({})", fmt::join(choices, "|"));
}

Characters joined(Characters characters, const Characters& more) {
    characters.insert(more.begin(), more.end());
    return characters;
}

/// A run of letters. "O'Brien" has two, and so has "東京".
struct Part {
    std::u32string folded;
    bool starts_word = false;

    [[nodiscard]] bool is_unspaced() const {
        return lattice::classify(folded[0]) == lattice::CharacterClass::unspaced;
    }
};

struct Phrase {
    std::vector<Part> parts;
    bool open_start = false, open_end = false;
    bool is_standard_number = false;
};

Phrase take_apart(const std::vector<lattice::TermWord>& words) {
    Phrase phrase;
    for (const lattice::TermWord& word : words) {
        lattice::Words parts;
        parts.assign(word.text(), true);
        bool starts_word = true;
        for (std::size_t i = 0; i < parts.size(); ++i) {
            std::u32string folded = characters_of(parts[i]);
            const bool is_mask = folded.find_first_not_of(U"*?") == std::u32string::npos;
            if (is_mask) continue;
            if (phrase.parts.empty()) phrase.open_start = folded.front() == '*';
            phrase.open_end = folded.back() == '*';
            std::erase_if(folded, [](char32_t c) { return c == '*' || c == '?'; });
            phrase.parts.push_back({std::move(folded), std::exchange(starts_word, false)});
        }
        phrase.is_standard_number |= !word.standard_number.empty();
    }
    return phrase;
}

class PhraseWriter {
public:
    PhraseWriter(const Phrase& phrase, Kind kind, Side side, const Alphabet& alphabet)
        : phrase_(&phrase), alphabet_(&alphabet) {
        std::u32string all;
        for (const Part& part : phrase.parts) all += part.folded;
        const Surroundings around = surroundings_of(all);
        const bool is_number = kind == Kind::isbn || kind == Kind::issn;
        ignored_ = alphabet.one_of(around.ignored) + '*';
        if (side == Side::upper) {
            edge_ = alphabet.none_of(joined(around.letters, around.ignored));
            const std::string other =
                alphabet.none_of(joined(around.letters, around.unspaced), true);
            loose_gap_ = part_gap_ = other + '*';
            word_gap_ = other + '+';
            const bool is_code = is_number || kind == Kind::identifier || phrase.is_standard_number;
            inner_ = is_code ? "[^0-9A-Za-z]*"
                             : alphabet.one_of(joined(around.ignored, around.apostrophes)) + '*';
        } else {
            const Characters separators = joined(around.separators, {'\'', U'’'});
            edge_ = alphabet.one_of(separators);
            loose_gap_ = alphabet.one_of(joined(separators, around.ignored)) + '*';
            word_gap_ = ignored_ + edge_ + loose_gap_;
            part_gap_ = is_number ? loose_gap_ : word_gap_;
            inner_ = is_number ? loose_gap_ : ignored_;
        }
        // A letter without spaces is a word wherever it stands, but a mark may yet follow it.
        needs_start_ = !phrase.open_start && !phrase.parts.front().is_unspaced();
        needs_end_ =
            !phrase.open_end && (side == Side::lower || !phrase.parts.back().is_unspaced());
    }

    [[nodiscard]] std::string write(bool whole) const {
        std::string out = whole ? '^' + loose_gap_ : "";
        if (!whole && needs_start_) out = fmt::format("(^|{}){}", edge_, ignored_);
        const std::vector<Part>& parts = phrase_->parts;
        for (std::size_t i = 0; i < parts.size(); ++i) {
            if (i > 0) out += gap_between(parts[i - 1], parts[i]);
            out += letters(parts[i].folded, i == 0 && phrase_->open_start,
                           i + 1 == parts.size() && phrase_->open_end);
        }
        if (whole) return out + loose_gap_ + '$';
        return needs_end_ ? fmt::format("{}{}({}|$)", out, ignored_, edge_) : out;
    }

private:
    [[nodiscard]] const std::string& gap_between(const Part& before, const Part& after) const {
        if (before.is_unspaced() || after.is_unspaced()) return loose_gap_;
        return after.starts_word ? word_gap_ : part_gap_;
    }

    /// Cuts the word where no character spans the cut, so that choices stay few.
    [[nodiscard]] std::string letters(std::u32string_view word, bool open_start,
                                      bool open_end) const {
        constexpr std::size_t longest_cluster = 7;
        const std::vector<Stretch> stretches = stretches_of(word, open_start, open_end);
        std::string out;
        for (std::size_t from = 0, to = 1; from < word.size(); from = to++) {
            for (const Stretch& one : stretches) {
                if (one.from < to && one.to <= from + longest_cluster) to = std::max(to, one.to);
            }
            if (from > 0) out += inner_;
            out += cluster(stretches, from, to);
        }
        return out;
    }

    [[nodiscard]] std::string cluster(const std::vector<Stretch>& stretches, std::size_t from,
                                      std::size_t to) const {
        Texts choices;
        for (const Stretch& one : stretches) {
            if (one.from != from || one.to > to) continue;
            std::string& choice = choices.emplace_back(alphabet_->one_of(one.characters));
            if (one.to < to) choice.append(inner_).append(cluster(stretches, one.to, to));
        }
        return either(choices);
    }

    const Phrase* phrase_;
    const Alphabet* alphabet_;
    std::string ignored_, edge_;
    std::string inner_, part_gap_, word_gap_, loose_gap_;  // Between letters, parts and words.
    bool needs_start_ = false, needs_end_ = false;
};

constexpr std::int64_t largest_number = 999'999'999'999'999'999;

Interval wanted_by(const lattice::Term& term, Kind kind) {
    const Interval bound = interval_of(kind, term.text).value_or(Interval{});
    switch (term.relation) {
        case Relation::less: return {0, bound.first - 1};
        case Relation::less_or_equal: return {0, bound.last};
        case Relation::greater: return {std::min(bound.last, largest_number) + 1, largest_number};
        case Relation::greater_or_equal: return {bound.first, largest_number};
        case Relation::within:
            return {bound.first, interval_of(kind, term.upper).value_or(bound).last};
        default: return bound;
    }
}

std::string years_pattern(Interval range, Side side) {
    const auto [first, last] = range;
    if (first > last) return std::string(never);
    const std::string years =
        digits_between(fmt::format("{:04}", first), fmt::format("{:04}", last));
    return side == Side::upper ? "(^|[^0-9])" + years + "([^0-9]|$|[0-9]{4})"
                               : "^[^0-9]*" + years + "([^0-9]|$)";
}

std::string numbers_pattern(Interval numbers, Side side) {
    const std::string first = std::to_string(numbers.first), last = std::to_string(numbers.last);
    Texts choices;
    for (std::size_t n = first.size(); numbers.first <= numbers.last && n <= last.size(); ++n) {
        choices.push_back(digits_between(n == first.size() ? first : '1' + std::string(n - 1, '0'),
                                         n == last.size() ? last : std::string(n, '9')));
    }
    // The filter keeps "XIV", since a person could tell.
    return fmt::format("^[^0-9]*0*{}([^0-9]|$){}", either(choices),
                       side == Side::upper ? "|^[^0-9]+$" : "");
}

}  // namespace

std::string digits_between(std::string_view first, std::string_view last) {
    if (first == last) return std::string(first);
    if (first[0] == last[0]) return first[0] + digits_between(first.substr(1), last.substr(1));
    const std::size_t rest = first.size() - 1;
    const std::string zeros(rest, '0'), nines(rest, '9');
    char low = first[0], high = last[0];
    Texts choices;
    if (first.substr(1) != zeros) choices.push_back(low++ + digits_between(first.substr(1), nines));
    if (last.substr(1) != nines) choices.push_back(high-- + digits_between(zeros, last.substr(1)));
    if (low <= high) {
        choices.push_back(
            fmt::format("[{}-{}]{}", low, high, rest == 0 ? "" : fmt::format("[0-9]{{{}}}", rest)));
    }
    return either(choices);
}

std::optional<Interval> range_of(Kind kind, const lattice::Term& term, Side side) {
    const bool is_year =
        kind == Kind::date && term.text.size() == 4 && lattice::find_year(term.text);
    if (!is_range(term.relation) && !is_year) return std::nullopt;
    const Interval wanted = wanted_by(term, kind);
    if (kind != Kind::date) return wanted;
    constexpr std::int64_t year = 10000, first_day = 101, last_day = 1231, last_year = 9999;
    const bool upper = side == Side::upper;
    const bool starts_late = wanted.first % year > (upper ? last_day : first_day);
    const bool ends_early = wanted.last % year < (upper ? first_day : last_day);
    return Interval{wanted.first / year + (starts_late ? 1 : 0),
                    std::min(wanted.last / year - (ends_early ? 1 : 0), last_year)};
}

std::string term_pattern(const lattice::Lattice& lattice, lattice::AttributeId attribute,
                         const lattice::Term& term, Side side, const Alphabet& alphabet) {
    const Kind kind = lattice[attribute].kind;
    if (const auto range = range_of(kind, term, side)) {
        return kind == Kind::date ? years_pattern(*range, side) : numbers_pattern(*range, side);
    }
    const Phrase phrase = take_apart(split_term(lattice, attribute, term.text));
    if (phrase.parts.empty()) return std::string(never);
    // Among bytes, those of another character set could be a part of a character in UTF-8.
    const bool doubts = side == Side::lower && alphabet.storage == Alphabet::Storage::bytes;
    const Alphabet sure{alphabet.storage, doubts ? "utf-8" : alphabet.charset};
    return PhraseWriter(phrase, kind, side, sure).write(term.relation == Relation::whole);
}

}  // namespace latticegate::targets::patterns
