#include "lattice/text/term_matcher.hpp"

#include <algorithm>

#include "lattice/text/likeness.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::lattice {
namespace {

bool has_signs(std::string_view part) { return part.ends_with('+') || part.ends_with('#'); }

template <class Test>
Match best_of(std::span<const SplitValue> values, const Test& test) {
    Match best = Match::none;
    for (const SplitValue& value : values) {
        best = std::max(best, test(value));
        if (best == Match::strict) break;
    }
    return best;
}

/// Where `whole` ends if it is the words from `at` on, written together: "obrien" for "O'Brien".
/// Identifiers are written with or without any of their punctuation.
std::size_t end_of_joined(std::string_view whole, const Words& words, std::size_t at,
                          bool any_punctuation) {
    std::string joined;
    for (std::size_t i = at; i < words.size(); ++i) {
        if (i > at && !any_punctuation && !words.after_apostrophe(i)) break;
        if (i == at && !has_mask(whole) && !whole.starts_with(words[i])) break;
        joined += words[i];
        if (fits_mask(whole, joined)) return i + 1;
    }
    return 0;
}

}  // namespace

TermMatcher::TermMatcher(const Lattice& lattice, const Condition& condition)
    : term_(condition.term), kind_(lattice[condition.attribute].kind) {
    if (is_range(term_.relation)) return;
    Words folded;
    for (const TermWord& word : split_term(lattice, condition.attribute, term_.text)) {
        words_.push_back({{}, word.standard_number});
        for (const std::string& spelling : word.spellings) {
            folded.assign(spelling, true);
            Parts parts;
            for (std::size_t i = 0; i < folded.size(); ++i) {
                const std::string_view part = folded.with_signs(i);
                // Beside a script without spaces, a mask stands alone and adds nothing.
                if (part == "*" && (i == 0 || i + 1 == folded.size())) continue;
                const bool literal = has_mask(part) || has_signs(part);
                parts.push_back(literal ? std::string(part) : likeness_key(term_.likeness, part));
            }
            words_.back().spellings.push_back(std::move(parts));
        }
    }
}

bool TermMatcher::same_word(const std::string& part, const Words& words, std::size_t at) const {
    if (has_mask(part)) return fits_mask(part, words[at]);
    if (has_signs(part)) return part == words.with_signs(at);
    if (term_.likeness == Likeness::plain) return part == words[at];
    return part == likeness_key(term_.likeness, words[at]);
}

TermMatcher::Found TermMatcher::word_at(const Word& word, const Words& words,
                                        std::size_t at) const {
    for (const Parts& parts : word.spellings) {
        std::size_t i = 0;
        while (i < parts.size() && at + i < words.size() && same_word(parts[i], words, at + i)) ++i;
        if (i < parts.size()) continue;
        const bool is_piece = words.after_modifier(at) ||
                              (words.after_modifier(at + i) && !parts.back().ends_with('*'));
        return {at + i, is_piece ? Match::lenient : Match::strict};
    }
    const bool is_code = kind_ == Kind::identifier || kind_ == Kind::isbn || kind_ == Kind::issn;
    const Parts& parts = word.spellings.front();
    const bool split_in_record = at + 1 < words.size() && words.after_apostrophe(at + 1);
    if (parts.size() == 1 && !is_code && !split_in_record) return {};
    std::string whole;
    for (const std::string& part : parts) whole += part;
    const std::size_t end = end_of_joined(whole, words, at, is_code);
    if (end == 0) return {};
    return {end, kind_ == Kind::isbn || kind_ == Kind::issn ? Match::strict : Match::lenient};
}

Match TermMatcher::word_in(std::size_t index, const SplitValue& value) const {
    const Word& word = words_[index];
    if (!word.standard_number.empty() && word.standard_number == standard_number(value.text)) {
        return Match::strict;
    }
    const bool opens = term_.at_start && index == 0;
    const bool closes = term_.at_end && index + 1 == words_.size();
    const std::size_t size = value.words->size();
    Match best = Match::none;
    for (std::size_t at = 0; at < size && best != Match::strict && (at == 0 || !opens); ++at) {
        const Found found = word_at(word, *value.words, at);
        if (!closes || found.end == size) best = std::max(best, found.match);
    }
    return best;
}

Match TermMatcher::phrase_in(const SplitValue& value) const {
    if (words_.size() == 1 && !words_[0].standard_number.empty()) return word_in(0, value);
    const bool opens = term_.at_start || term_.relation == Relation::whole;
    const bool closes = term_.at_end || term_.relation == Relation::whole;
    const std::size_t size = value.words->size();
    Match best = Match::none;
    for (std::size_t start = 0; start < size && (start == 0 || !opens); ++start) {
        Found so_far{start, Match::strict};
        for (const Word& word : words_) {
            const Found found =
                so_far.end < size ? word_at(word, *value.words, so_far.end) : Found{};
            so_far = {found.end, std::min(so_far.match, found.match)};
            if (so_far.match == Match::none) break;
        }
        if (!closes || so_far.end == size) best = std::max(best, so_far.match);
    }
    return best;
}

Match TermMatcher::near_in(const SplitValue& value) const {
    const Words& words = *value.words;
    const auto reach = static_cast<std::size_t>(std::max(term_.distance, 0));
    const auto in_order = [&](const Word& first, const Word& second) {
        Match best = Match::none;
        for (std::size_t at = 0; at < words.size(); ++at) {
            const Found found = word_at(first, words, at);
            if (found.match == Match::none) continue;
            for (std::size_t next = found.end; next < words.size() && next - found.end < reach;
                 ++next) {
                best = std::max(best, std::min(found.match, word_at(second, words, next).match));
            }
        }
        return best;
    };
    const Match forward = in_order(words_.front(), words_.back());
    return term_.ordered ? forward : std::max(forward, in_order(words_.back(), words_.front()));
}

Match TermMatcher::range_in(const SplitValue& value) const {
    const auto held = interval_of(kind_, value.text);
    if (!held) return Match::lenient;  // "19th century" or "XIV": a person could tell.
    const Interval bound = interval_of(kind_, term_.text).value_or(Interval{});
    Interval wanted{INT64_MIN, INT64_MAX};
    switch (term_.relation) {
        case Relation::less: wanted.last = bound.first - 1; break;
        case Relation::less_or_equal: wanted.last = bound.last; break;
        case Relation::greater: wanted.first = bound.last + 1; break;
        case Relation::greater_or_equal: wanted.first = bound.first; break;
        default: wanted = {bound.first, interval_of(kind_, term_.upper).value_or(bound).last};
    }
    if (held->last < wanted.first || held->first > wanted.last) return Match::none;
    return held->first >= wanted.first && held->last <= wanted.last ? Match::strict
                                                                    : Match::lenient;
}

Match TermMatcher::match(std::span<const SplitValue> values) const {
    if (is_range(term_.relation)) {
        return best_of(values, [this](const SplitValue& value) { return range_in(value); });
    }
    if (term_.relation == Relation::near) {
        return best_of(values, [this](const SplitValue& value) { return near_in(value); });
    }
    if (term_.relation == Relation::phrase || term_.relation == Relation::whole) {
        return best_of(values, [this](const SplitValue& value) { return phrase_in(value); });
    }
    const bool all = term_.relation == Relation::all;
    const Match decisive = all ? Match::none : Match::strict;
    Match result = all ? Match::strict : Match::none;
    for (std::size_t i = 0; i < words_.size() && result != decisive; ++i) {
        const Match one =
            best_of(values, [&](const SplitValue& value) { return word_in(i, value); });
        result = all ? std::min(result, one) : std::max(result, one);
    }
    return result;
}

}  // namespace latticegate::lattice
