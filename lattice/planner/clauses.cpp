#include "lattice/planner/clauses.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"

namespace latticegate::lattice {
namespace {

constexpr std::int64_t longest_enumerated_range = 50;
constexpr Abilities word_abilities = can::text | can::stem | can::sound;

bool able(const Field& field, Abilities wanted) { return (field.abilities & wanted) == wanted; }

Abilities abilities_for_masks(std::string_view word) {
    Abilities needed = 0;
    const std::size_t first = word.find_first_not_of('*'), last = word.find_last_not_of('*');
    if (first > 0) needed |= can::left_truncation;
    if (last + 1 < word.size()) needed |= can::right_truncation;
    if (has_mask(word.substr(first, last + 1 - first))) needed |= can::masking;
    return needed;
}

bool has_signs(std::string_view text) { return text.find_first_of("+#") != std::string::npos; }

}  // namespace

ClauseMaker::ClauseMaker(const Lattice& lattice, const Schema& schema, const SplitCondition& split,
                         Aim aim, std::vector<std::string>& notes)
    : lattice_(lattice),
      schema_(schema),
      condition_(*split.condition),
      aim_(aim),
      words_(split.words),
      verbatim_(split.verbatim),
      notes_(notes) {}

void ClauseMaker::tell(std::string note) const { add_once(notes_, std::move(note)); }

Bound ClauseMaker::widened(Bound bound, std::string note) const {
    if (aim_ == Aim::lower) return no_bound(aim_);
    if (bound.sendable()) tell(std::move(note));
    bound.wider = true;
    return bound;
}

std::string ClauseMaker::plain_text() const {
    if (verbatim_) return condition_.term.text;
    std::string text;
    for (const TermWord& word : words_) text += (text.empty() ? "" : " ") + word.text();
    return text;
}

bool ClauseMaker::suits(const Field& field, const TermWord& word) const {
    const std::string& text = word.text();
    if ((field.abilities & word_abilities) == 0) {
        return text.find_first_not_of("0123456789-.*?") == std::string::npos;
    }
    const Kind kind = lattice_[field.attribute].kind;
    const bool holds_numbers = kind == Kind::isbn || kind == Kind::issn || kind == Kind::date;
    return !holds_numbers || field.attribute == condition_.attribute ||
           text.find_first_of("0123456789") != std::string::npos;
}

bool ClauseMaker::suits(const Field& field) const {
    return std::any_of(words_.begin(), words_.end(),
                       [&](const TermWord& word) { return suits(field, word); });
}

Bound ClauseMaker::on(const Fields& fields) const {
    const Relation relation = condition_.term.relation;
    if (relation == Relation::all || relation == Relation::any) {
        return words_on(fields, relation == Relation::all);
    }
    std::vector<Bound> each;
    each.reserve(fields.size());
    for (const Field* field : fields) {
        each.push_back(is_range(relation) ? range_on(*field) : sequence_on(*field));
    }
    return disjoin(each, aim_);
}

/// The one place that makes a clause. It settles how words are compared.
Bound ClauseMaker::clause(const Field& field, Term term) const {
    const Likeness asked = has_mask(term.text) ? Likeness::plain : term.likeness;
    const bool loose = !able(field, can::text) && (field.abilities & word_abilities) != 0;
    const bool has_likeness = able(field, asked == Likeness::stem ? can::stem : can::sound);
    // A field that compares in one way only needs no modifier, and may refuse one.
    const bool has_choice =
        (field.abilities & word_abilities) != (asked == Likeness::stem ? can::stem : can::sound);
    term.likeness = has_likeness && has_choice ? asked : Likeness::plain;
    const bool signs = has_signs(term.text);
    Bound bound{NativeQuery({field.name, std::move(term)})};
    if (asked != Likeness::plain && !has_likeness) {
        if (aim_ == Aim::upper) return no_bound(aim_);
        tell(fmt::format("{} has no {}, so the plain word is sent", field.name,
                         asked == Likeness::stem ? "stemming" : "soundex"));
        bound.narrower = true;
    }
    if (loose && (asked == Likeness::plain || !has_likeness)) {
        bound = widened(std::move(bound), fmt::format("{} finds similar words too", field.name));
    }
    if (signs) bound = widened(std::move(bound), "the database may ignore \"+\" and \"#\"");
    return bound;
}

Bound ClauseMaker::words_on(const Fields& fields, bool every) const {
    const auto is_plain = [&](const TermWord& word) {
        return word.spellings.size() == 1 && !has_mask(word.text()) && suits(*fields[0], word);
    };
    const Term& term = condition_.term;
    if (every && schema_.words_together && fields.size() == 1 && !term.at_start && !term.at_end &&
        std::all_of(words_.begin(), words_.end(), is_plain)) {
        return clause(*fields[0], {.text = plain_text(), .likeness = term.likeness});
    }
    std::vector<Bound> words;
    words.reserve(words_.size());
    for (std::size_t i = 0; i < words_.size(); ++i) {
        std::vector<Bound> places;
        for (const Field* field : fields) {
            if (suits(*field, words_[i])) places.push_back(word_on(*field, i, true));
        }
        words.push_back(places.empty() ? no_bound(aim_) : disjoin(places, aim_));
    }
    return every ? conjoin(words) : disjoin(words, aim_);
}

Bound ClauseMaker::word_on(const Field& field, std::size_t index, bool anchored) const {
    Term term{.likeness = condition_.term.likeness};
    const bool opens = anchored && condition_.term.at_start && index == 0;
    const bool closes = anchored && condition_.term.at_end && index + 1 == words_.size();
    // Z39.50 cannot say "last in the field", so only the start is ever sent.
    term.at_start = opens && able(field, can::anchoring);
    std::vector<Bound> spellings;
    for (const std::string& spelling : words_[index].spellings) {
        term.text = spelling;
        spellings.push_back(has_mask(spelling) ? masked_on(field, term) : clause(field, term));
    }
    Bound bound = disjoin(spellings, aim_);
    if (!closes && opens == term.at_start) return bound;
    return widened(std::move(bound), "the word is sent without its anchor");
}

Bound ClauseMaker::masked_on(const Field& field, Term term) const {
    const std::string word = term.text;
    term.likeness = Likeness::plain;
    if (able(field, abilities_for_masks(word))) return clause(field, std::move(term));
    if (aim_ == Aim::lower) {
        if (word.find('?') != std::string::npos) return no_bound(aim_);
        std::erase(term.text, '*');
        tell(fmt::format("{} cannot search for {}, so {} is sent", field.name, word, term.text));
        Bound bound = clause(field, std::move(term));
        bound.narrower = true;
        return bound;
    }
    const std::string head = word.substr(0, word.find_first_of("*?"));
    const std::string tail = word.substr(word.find_last_of("*?") + 1);
    if (!head.empty() && able(field, can::right_truncation)) {
        term.text = head + '*';
    } else if (!tail.empty() && able(field, can::left_truncation)) {
        term.text = '*' + tail;
    } else {
        return no_bound(aim_);
    }
    std::string note = fmt::format("{} is widened to {}", word, term.text);
    return widened(clause(field, std::move(term)), std::move(note));
}

Bound ClauseMaker::sequence_on(const Field& field) const {
    Term term = condition_.term;
    term.text = plain_text();
    // A standard number is one word however it is written, and stands for its whole value.
    if (words_.size() == 1 && !words_[0].standard_number.empty()) return word_on(field, 0, false);
    Abilities needed = term.relation == Relation::whole ? can::whole : can::phrase;
    if (term.relation == Relation::near) needed = can::proximity;
    if (term.at_start) needed |= can::anchoring;
    // Servers agree on masks in a sequence only when they truncate its last word.
    const std::size_t mask = term.text.find_first_of("*?");
    const bool truncated = mask + 1 == term.text.size() && term.text.back() == '*';
    if (truncated) needed |= can::right_truncation;
    const auto is_simple = [&](const TermWord& word) {
        return word.spellings.size() == 1 && suits(field, word);
    };
    const bool masks_fit =
        mask == std::string::npos ||
        (truncated && term.relation == Relation::phrase && term.likeness == Likeness::plain);
    if (masks_fit && std::all_of(words_.begin(), words_.end(), is_simple)) {
        if (able(field, needed) && !term.at_end) return clause(field, std::move(term));
        if (Bound weaker = weaker_sequence_on(field, std::move(term)); weaker.sendable()) {
            return weaker;
        }
    }
    std::vector<Bound> words;
    for (std::size_t i = 0; i < words_.size(); ++i) {
        if (suits(field, words_[i])) words.push_back(word_on(field, i, false));
    }
    return widened(conjoin(words), words_.size() == 1 ? "the whole value is widened to a word in it"
                                                      : "the words are sent in any order");
}

/// A plain phrase is wider than an anchored or whole one, and narrower than ordinary proximity.
Bound ClauseMaker::weaker_sequence_on(const Field& field, Term term) const {
    const bool near = term.relation == Relation::near;
    const bool same = near && term.distance == 1 && term.ordered;
    if (words_.size() < 2 || !able(field, can::phrase) ||
        (has_mask(term.text) && !able(field, can::right_truncation)) ||
        (near && !same && (aim_ != Aim::lower || term.distance < 1))) {
        return no_bound(aim_);
    }
    Bound phrase = clause(field, {Relation::phrase, term.text, {}, term.likeness});
    if (!near) return widened(std::move(phrase), "the phrase is searched anywhere in the field");
    if (!same) tell("proximity is narrowed to a phrase");
    phrase.narrower |= !same;
    return phrase;
}

Bound ClauseMaker::range_on(const Field& field) const {
    const Term& term = condition_.term;
    const auto compare = [&field](Relation relation, const std::string& text) {
        return Bound{NativeQuery({field.name, {relation, text}})};
    };
    if (able(field, can::range)) {
        if (term.relation != Relation::within) return compare(term.relation, term.text);
        return conjoin({compare(Relation::greater_or_equal, term.text),
                        compare(Relation::less_or_equal, term.upper)});
    }
    if (term.relation != Relation::within) return no_bound(aim_);
    const Kind kind = lattice_[condition_.attribute].kind;
    const std::int64_t unit = kind == Kind::date ? 10000 : 1;
    const std::int64_t first = interval_of(kind, term.text).value_or(Interval{}).first / unit;
    const std::int64_t last = interval_of(kind, term.upper).value_or(Interval{}).last / unit;
    if (last - first >= longest_enumerated_range) return no_bound(aim_);
    std::vector<Bound> values;
    for (std::int64_t value = first; value <= last; ++value) {
        values.push_back(clause(field, {.text = std::to_string(value)}));
    }
    Bound any = disjoin(values, aim_);
    if (any.sendable()) tell(fmt::format("the range is sent as {} values", values.size()));
    if (kind != Kind::date || (term.text.size() == 4 && term.upper.size() == 4)) return any;
    return widened(std::move(any), "the range is widened to whole years");
}

}  // namespace latticegate::lattice
