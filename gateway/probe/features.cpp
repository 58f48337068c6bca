// Tries operators, truncation, phrases and ranges. A server may refuse a feature or quietly do
// something else, so each is judged by counts that only the real thing gives.
#include <algorithm>
#include <array>
#include <map>
#include <span>

#include <fmt/format.h>

#include "base/join.hpp"
#include "base/lists.hpp"
#include "base/split.hpp"
#include "dbconf/read/abilities.hpp"
#include "dbconf/read/keys.hpp"
#include "gateway/merge/sort.hpp"
#include "gateway/probe/inquiry.hpp"
#include "gateway/probe/report.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::probe {
namespace {

using lattice::NativeQuery;
using lattice::Relation;
using lattice::Term;
namespace can = lattice::can;

Support support(bool works) { return works ? Support::yes : Support::no; }

std::vector<std::string> characters_of(const std::string& word) {
    std::vector<std::string> characters;
    for (const char byte : word) {
        if (characters.empty() || (static_cast<unsigned char>(byte) & 0xC0U) != 0x80) {
            characters.emplace_back();
        }
        characters.back() += byte;
    }
    return characters;
}

bool is_title_index(const lattice::Field& field) { return field.attribute == lattice::attr::title; }

/// A title as it is searched for: the words of the title proper, and those of its subtitle.
struct TitleWords {
    std::vector<std::string> proper, subtitle;
};

/// Servers differ in whether a title starts at its article and ends before its subtitle. So these
/// are a plain title, one with an article and one with a subtitle, as far as the records have them.
/// Each has several words, all of plain letters.
std::vector<TitleWords> telling_titles(const std::vector<converters::Record>& records) {
    const auto words_of = [](std::string_view text) {
        const std::vector<std::string_view> words = split_list(text, " ");
        return std::vector<std::string>(words.begin(), words.end());
    };
    std::map<std::pair<bool, bool>, TitleWords> by_kind;
    for (const converters::Record& record : records) {
        std::string_view rest = record.title();
        if (!dbconf::is_made_of(rest, " :")) continue;
        const std::string all_words = lattice::Words(rest).joined();
        TitleWords title{.proper = words_of(take_until(rest, ":"))};
        title.subtitle = words_of(rest);
        if (title.proper.size() < 2 || rest.find(':') != std::string_view::npos) continue;
        const bool has_subtitle = !title.subtitle.empty();
        const bool has_article =
            merge::sort_text(merge::SortKey::By::title, std::span(&record, 1)) != all_words;
        by_kind.try_emplace({has_subtitle, has_article && !has_subtitle}, std::move(title));
    }
    std::vector<TitleWords> titles;
    titles.reserve(by_kind.size());
    for (auto& [kind, title] : by_kind) titles.push_back(std::move(title));
    return titles;
}

/// The tests of one index.
class Trial {
public:
    Trial(Inquiry& inquiry, const lattice::Field& field) : inquiry_(inquiry), field_(field) {
        const auto known = inquiry.known_terms.find(field.name);
        if (known != inquiry.known_terms.end()) word_ = known->second;
    }

    Support test(lattice::Abilities feature) {
        if (!word_.empty()) {
            if (feature == can::right_truncation) return truncation(0, 2);
            if (feature == can::left_truncation) {
                const Support left = truncation(2, 0);
                return left == Support::yes ? truncation(1, 1) : left;
            }
            if (feature == can::masking) return masking();
            if (feature == can::phrase) return sequence({.relation = Relation::phrase});
            if (feature == can::proximity) return proximity();
            if (feature == can::range) return range();
            if (is_among(feature, {can::whole, can::anchoring}) && is_title_index(field_)) {
                const Support result = title_ends(feature == can::whole);
                if (result != Support::unknown) return result;
            }
        }
        // Without a word that it finds, only a refusal tells anything.
        return count(example_of(feature)).refusal ? Support::no : Support::unknown;
    }

    /// Two words of one value, each of which the index finds. Failing that, one word twice.
    WordPair pair() {
        for (const WordPair& pair : inquiry_.sample.pairs(field_.attribute, 3)) {
            if (hits(pair.first) > 0 && hits(pair.second) > 0) return pair;
        }
        return {word_, word_};
    }

private:
    Count count(Term term) { return inquiry_.count(field_.name, std::move(term)); }
    std::size_t hits(const std::string& text) { return count({.text = text}).hits; }

    [[nodiscard]] Term example_of(lattice::Abilities feature) const {
        const std::string word = word_.empty() ? "history" : word_;
        switch (feature) {
            case can::phrase: return {Relation::phrase, word + " today"};
            case can::right_truncation: return {.text = word + '*'};
            case can::left_truncation: return {.text = '*' + word};
            case can::masking: return {.text = word + "*s"};
            case can::whole: return {Relation::whole, word};
            case can::anchoring: return {.text = word, .at_start = true};
            case can::proximity:
                return {.relation = Relation::near, .text = word + " today", .distance = 2};
            case can::stem: return {.text = word, .likeness = lattice::Likeness::stem};
            case can::sound: return {.text = word, .likeness = lattice::Likeness::sound};
            default: return {Relation::greater_or_equal, "2000"};
        }
    }

    /// Cuts characters off the ends of a word and puts a star in their place. A server that drops
    /// the star finds the same as for the stump alone.
    Support truncation(std::size_t front, std::size_t back) {
        std::vector<std::string> words = inquiry_.sample.terms(field_.attribute, 3);
        words.insert(words.begin(), word_);
        Support result = Support::unknown;
        for (const std::string& word : words) {
            const std::vector<std::string> letters = characters_of(word);
            if (letters.size() < 5 || word.find('-') != std::string::npos || hits(word) == 0)
                continue;
            const std::string stump =
                fmt::format("{}", fmt::join(letters.begin() + std::ptrdiff_t(front),
                                            letters.end() - std::ptrdiff_t(back), ""));
            const std::size_t found =
                hits(fmt::format("{}{}{}", front > 0 ? "*" : "", stump, back > 0 ? "*" : ""));
            if (found < hits(word)) return Support::no;
            if (found > hits(stump)) return Support::yes;
            result = Support::yes;  // If that holds of every word, it truncates unasked.
        }
        return result;
    }

    Support masking() {
        const std::vector<std::string> letters = characters_of(word_);
        if (letters.size() < 6) return Support::unknown;
        const std::string head = letters[0] + letters[1] + letters[2];
        const std::string tail = word_.substr(head.size() + letters[3].size());
        return support(hits(head + '*' + letters.back()) >= hits(word_) &&
                       hits(head + '?' + tail) >= hits(word_) &&
                       count({.text = head + '*' + nonsense}).none());
    }

    /// Two words must be found in their order, and less often in the other.
    Support sequence(Term term) {
        Support result = Support::unknown;
        for (const auto& [first, second] : inquiry_.sample.pairs(field_.attribute, 3)) {
            term.text = fmt::format("{} {}", first, second);
            const Count forward = count(term);
            if (forward.refusal) return Support::no;
            term.text = fmt::format("{} {}", second, first);
            if (forward.found() && count(term).hits < forward.hits && heeds_both(term, first)) {
                return Support::yes;
            }
            if (forward.found() || (hits(first) > 0 && hits(second) > 0)) result = Support::no;
        }
        return result;
    }

    /// A server that reads only the first word finds something with nonsense for the second.
    bool heeds_both(Term term, const std::string& word) {
        term.text = fmt::format("{} {}", word, nonsense);
        return !count(term).found();
    }

    /// A server that takes it for a phrase does not find the words the other way round.
    Support proximity() {
        const Support in_order =
            sequence({.relation = Relation::near, .ordered = true, .distance = 1});
        if (in_order != Support::yes) return in_order;
        const auto [first, second] = pair();
        return support(
            count({.relation = Relation::near, .text = second + ' ' + first, .distance = 3})
                .found());
    }

    /// Each title must be found as a whole, or by its start. Without its first word it must be
    /// found less often than as a mere phrase, which a server that ignores the request searches
    /// for.
    Support title_ends(bool whole) {
        const auto ask = [&](const std::string& text) {
            return count(whole
                             ? Term{Relation::whole, text}
                             : Term{.relation = Relation::phrase, .text = text, .at_start = true});
        };
        Support result = Support::unknown;
        for (const auto& [proper, subtitle] : telling_titles(inquiry_.records)) {
            const std::string title = join(proper, " ");
            const std::string rest = title.substr(proper.front().size() + 1);
            if (!ask(title).found()) return Support::no;
            if (!subtitle.empty() && !ask(title + ' ' + join(subtitle, " ")).found())
                return Support::no;
            if (result == Support::yes) continue;
            result = support(ask(rest).hits < count({Relation::phrase, rest}).hits);
        }
        return result;
    }

    Support range() {
        const std::size_t equal = hits(word_);
        const Count from = count({Relation::greater_or_equal, word_});
        if (from.hits < equal) return Support::no;
        const Count after = count({Relation::greater, word_});
        const Count up_to = count({Relation::less_or_equal, word_});
        const Count before = count({Relation::less, word_});
        // Counts that a server caps are equal, so one side is enough.
        return support(!after.refusal && !before.refusal && up_to.hits >= equal &&
                       (after.hits < from.hits || before.hits < up_to.hits));
    }

    Inquiry& inquiry_;
    const lattice::Field& field_;
    std::string word_;  // That the index finds. Empty if none is known.
};

/// The features that are worth their requests.
lattice::Abilities worth_trying(const Inquiry& inquiry, const Index& index, bool is_first) {
    const lattice::Kind kind = inquiry.lattice[index.field.attribute].kind;
    const bool confirmed = index.state == Index::State::confirmed;
    lattice::Abilities wanted = index.field.abilities & ~(can::text | can::number | can::date);
    // A field that always stems is sent no modifier that it could refuse.
    if ((index.field.abilities & can::text) == 0) wanted &= ~(can::stem | can::sound);
    if (kind != lattice::Kind::text) wanted &= ~can::phrase;
    if (!confirmed) return is_first ? wanted : wanted & ~dbconf::word_features;
    if (kind == lattice::Kind::text) wanted |= dbconf::word_features;
    if (kind == lattice::Kind::date) wanted |= can::range;
    if (is_title_index(index.field)) wanted |= can::whole | can::anchoring;
    if (is_main(index.field.attribute)) {
        wanted |= can::left_truncation | can::masking | can::proximity;
    }
    return wanted;
}

void try_index(Inquiry& inquiry, Index& index, const Index* first) {
    Trial trial(inquiry, index.field);
    const lattice::Abilities wanted = worth_trying(inquiry, index, first == nullptr);
    for (lattice::Abilities feature = 1; feature <= can::range; feature <<= 1U) {
        // An extra that the first index lacks is not asked of each other one.
        const bool hopeless = first != nullptr && (first->fails & feature) != 0 &&
                              (feature & (dbconf::word_features | index.field.abilities)) == 0;
        if ((wanted & feature) == 0 || hopeless) continue;
        const Support result = trial.test(feature);
        if (result == Support::yes) index.works |= feature;
        if (result == Support::no) index.fails |= feature;
    }
    // What could not be tried here is likely to be as it is there.
    const lattice::Abilities presumed = first != nullptr ? first->fails & dbconf::word_features : 0;
    lattice::Abilities& abilities = index.field.abilities;
    abilities = (abilities & ~(index.fails | presumed)) | index.works;
    if ((index.works & can::range) != 0) abilities = can::number | can::range;
}

}  // namespace

std::string feature_names(lattice::Abilities abilities) {
    std::vector<std::string_view> names;
    for (const auto& [name, bit] : dbconf::field_features) {
        if ((abilities & bit) != 0) names.emplace_back(name);
    }
    if ((abilities & can::stem) != 0) names.emplace_back("stemming");
    if ((abilities & can::sound) != 0) names.emplace_back("soundex");
    return join(names, ", ");
}

void try_features(Inquiry& inquiry) {
    std::vector<Index>& indexes = inquiry.findings.indexes;
    const auto first = std::find_if(indexes.begin(), indexes.end(), std::mem_fn(&Index::usable));
    while (inquiry.indexes_with_features < indexes.size()) {
        Index& index = indexes[inquiry.indexes_with_features++];
        if (!index.usable()) continue;
        try_index(inquiry, index, &index == &*first ? nullptr : &*first);
        if (index.works == 0 && index.fails == 0) continue;
        inquiry.tell(fmt::format("{} has {}{}{}", index.field.name,
                                 index.works != 0 ? feature_names(index.works) : "plain words",
                                 index.fails != 0 ? ", and lacks " : "",
                                 feature_names(index.fails)));
    }
}

void try_operators(Inquiry& inquiry) {
    Findings& findings = inquiry.findings;
    const auto index = std::find_if(findings.indexes.begin(), findings.indexes.end(),
                                    [](const Index& one) { return one.usable(); });
    if (index == findings.indexes.end()) return;
    const std::string& name = index->field.name;
    const bool confirmed = index->state == Index::State::confirmed;
    const WordPair pair =
        confirmed ? Trial(inquiry, index->field).pair() : WordPair("history", "today");
    const auto word = [&name](const std::string& text) {
        return NativeQuery({name, {.text = text}});
    };
    const NativeQuery a = word(pair.first), b = word(pair.second), z = word(nonsense);
    const std::size_t all = confirmed ? inquiry.asker.count(a).hits : 0;
    // Each query with the least and the most hits that it may have.
    using Bounds = std::initializer_list<std::tuple<NativeQuery, std::size_t, std::size_t>>;
    const auto judge = [&](Bounds bounds) {
        for (const auto& [query, least, most] : bounds) {
            const Count count = inquiry.asker.count(query);
            if (count.refusal) return Support::no;
            if (!confirmed) return Support::unknown;
            if (count.hits < least || count.hits > most) return Support::no;
        }
        return Support::yes;
    };
    findings.has_and = judge({{NativeQuery::all_of({a, b}), 1, all},
                              {NativeQuery::all_of({a, z}), 0, 0},
                              {NativeQuery::all_of({z, a}), 0, 0}});
    findings.has_or =
        judge({{NativeQuery::any_of({z, a}), all, all}, {NativeQuery::any_of({a, z}), all, all}});
    findings.has_not =
        judge({{NativeQuery::but_not(a, z), all, all}, {NativeQuery::but_not(a, a), 0, 0}});
    if (findings.has_and == Support::no || inquiry.given.schema.words_together) {
        findings.words_together = judge({{word(pair.second + ' ' + pair.first), 1, all},
                                         {word(pair.first + ' ' + nonsense), 0, 0}});
    }
    const auto said = [](Support s) {
        return s == Support::unknown ? "accepted" : s == Support::yes ? "works" : "fails";
    };
    inquiry.tell(fmt::format("and {}, or {}, not {}", said(findings.has_and), said(findings.has_or),
                             said(findings.has_not)));
}

}  // namespace latticegate::probe
