#include "lattice/planner/tiers.hpp"

#include <algorithm>
#include <optional>
#include <span>

#include "base/ascii.hpp"
#include "base/join.hpp"
#include "base/lists.hpp"

namespace latticegate::lattice {
namespace {

/// A longer query is no title, and its tiers would cost more to plan than they bring.
constexpr std::size_t most_tiered_words = 32;
/// "At least k of n" grows fast with n, so more alternatives than this are put in groups.
constexpr std::size_t most_groups = 6;

struct Candidate {
    TierKind kind;
    Query query;
    /// For a database that would need several searches for `query`, or an AND that it lacks.
    std::optional<Query> simpler;
};

bool is_title(const Lattice& lattice, AttributeId id) { return lattice.covers(attr::title, id); }

/// Whether its words may be a title's.
bool has_title_words(const Lattice& lattice, const Query& query) {
    if (query.op() != Op::leaf) return false;
    const auto& [attribute, term] = query.leaf();
    const bool may_be_title =
        is_title(lattice, attribute) || lattice.covers(attribute, attr::title);
    const bool is_one_word = term.text.find(' ') == std::string::npos;
    return may_be_title && (is_among(term.relation, {Relation::all, Relation::phrase}) ||
                            (term.relation == Relation::any && is_one_word));
}

Query title_condition(const Lattice& lattice, AttributeId attribute, Term term) {
    const bool is_one_word = split_term(lattice, attribute, term.text).size() == 1;
    if (is_one_word && term.relation == Relation::phrase) term.relation = Relation::all;
    return Query({attribute, std::move(term)});
}

std::vector<Candidate> title_candidates(const PreparedQuery& query) {
    const Lattice& lattice = query.lattice();
    std::vector<Query> others, apart_from_keywords;
    std::vector<Condition> titles, keywords;
    for (const Conjunct& conjunct : query.conjuncts()) {
        const bool counts = !conjunct.negated && has_title_words(lattice, conjunct.query);
        const bool names_title = counts && is_title(lattice, conjunct.query.leaf().attribute);
        if (counts) (names_title ? titles : keywords).push_back(conjunct.query.leaf());
        // A tier implies the plain words of a title, so they need not be sent beside it.
        const bool is_implied = names_title && conjunct.query.leaf().attribute == attr::title &&
                                conjunct.query.leaf().term == Term{.text = titles.back().term.text};
        if (!is_implied) others.push_back(conjunct.as_query());
        if (!is_implied && (!counts || names_title)) apart_from_keywords.push_back(others.back());
    }
    const std::vector<Condition>& sought = titles.empty() ? keywords : titles;
    if (sought.empty()) return {};
    const AttributeId attribute =
        titles.size() == 1 ? titles[0].attribute : AttributeId{attr::title};
    const std::string text = join(sought, " ", [](const Condition& one) { return one.term.text; });
    const auto tier = [&](TierKind kind, Term term) {
        term.text = text;
        const Query title = title_condition(lattice, attribute, term);
        Query spellings = title;
        // People leave out a title's article, and not every index does.
        if (kind == TierKind::whole_title && !ascii_lower(text).starts_with("the ")) {
            term.text = "the " + text;
            spellings =
                Query::any_of({title, title_condition(lattice, attribute, std::move(term))});
        }
        // Words that are in a title are keywords too.
        const std::vector<Query>& rest = titles.empty() ? apart_from_keywords : others;
        return Candidate{kind, Query::all_of({Query::all_of(others), spellings}),
                         Query::all_of({Query::all_of(rest), title})};
    };
    std::vector<Candidate> candidates{
        tier(TierKind::whole_title, {Relation::whole}),
        tier(TierKind::title_start, {.relation = Relation::phrase, .at_start = true}),
        tier(TierKind::title_phrase, {Relation::phrase})};
    Candidate words = tier(TierKind::title_words, {Relation::all});
    if (words.query != candidates.back().query) candidates.push_back(std::move(words));
    return candidates;
}

void add_alternatives(const PreparedQuery& whole, const Query& query, std::vector<Query>& found) {
    if (query.op() == Op::any_of) {
        for (const Query& child : query.children()) add_alternatives(whole, child, found);
    } else if (query.op() == Op::leaf && query.leaf().term.relation == Relation::any) {
        const auto& [attribute, term] = query.leaf();
        for (const TermWord& word : whole[query.leaf()].split.words)
            add_once(found, Query({attribute, {.text = word.text(), .likeness = term.likeness}}));
    } else {
        add_once(found, query);
    }
}

Query at_least(std::size_t count, std::span<const Query> parts) {
    if (count == 0) return Query::everything();
    if (count > parts.size()) return Query::nothing();
    if (count == 1) return Query::any_of({parts.begin(), parts.end()});
    const std::size_t half = parts.size() / 2;
    std::vector<Query> ways;
    ways.reserve(count + 1);
    for (std::size_t left = 0; left <= count; ++left) {
        ways.push_back(Query::all_of(
            {at_least(left, parts.first(half)), at_least(count - left, parts.subspan(half))}));
    }
    return Query::any_of(ways);
}

/// Long words tend to be rare, and stay apart from the common ones, which nearly any record has.
std::vector<Query> grouped(std::vector<Query> alternatives) {
    if (alternatives.size() <= most_groups) return alternatives;
    std::ranges::stable_sort(alternatives, std::greater(), [](const Query& one) {
        return one.op() == Op::leaf ? one.leaf().term.text.size() : SIZE_MAX;
    });
    std::vector<std::vector<Query>> members(most_groups);
    for (std::size_t i = 0; i < alternatives.size(); ++i) {
        const std::size_t group = ((i + 1) * most_groups - 1) / alternatives.size();
        members[group].push_back(alternatives[i]);
    }
    std::vector<Query> groups;
    groups.reserve(most_groups);
    for (const std::vector<Query>& group : members) groups.push_back(Query::any_of(group));
    return groups;
}

Query some_title(const Lattice& lattice, const std::vector<Query>& alternatives) {
    std::vector<Query> titles;
    for (const Query& one : alternatives) {
        if (!has_title_words(lattice, one)) continue;
        titles.push_back(
            title_condition(lattice, attr::title, {Relation::phrase, one.leaf().term.text}));
    }
    return Query::any_of(titles);
}

/// Of the first OR that every hit must meet.
std::vector<Candidate> or_candidates(const PreparedQuery& query) {
    std::vector<Query> others, alternatives;
    for (const Conjunct& conjunct : query.conjuncts()) {
        std::vector<Query> found;
        if (!conjunct.negated && alternatives.empty())
            add_alternatives(query, conjunct.query, found);
        if (found.size() > 1) {
            alternatives = std::move(found);
        } else {
            others.push_back(conjunct.as_query());
        }
    }
    if (alternatives.empty()) return {};
    const std::vector<Query> groups = grouped(alternatives);
    const auto tier = [&](TierKind kind, const Query& part) {
        return Candidate{kind, Query::all_of({Query::all_of(others), part})};
    };
    const std::size_t all = groups.size(), two_thirds = (2 * all + 1) / 3, half = all / 2;
    std::vector<Candidate> candidates{tier(TierKind::all_words, Query::all_of(groups)),
                                      {TierKind::relevance, {}}};
    for (const std::size_t count : {two_thirds, half}) {
        if (count > 1 && count < all)
            candidates.push_back(tier(TierKind::most_words, at_least(count, groups)));
    }
    const Query titled = Query::all_of({query.query(), some_title(query.lattice(), alternatives)});
    candidates.push_back({TierKind::some_title, titled});
    return candidates;
}

Schema with_title_anchors(const Lattice& lattice, Schema schema) {
    for (Field& field : schema.fields) {
        if (is_title(lattice, field.attribute)) field.abilities |= can::whole | can::anchoring;
    }
    const std::vector<Refusal> refusals = std::move(schema.refusals);
    schema.refusals.clear();
    for (const Refusal& refusal : refusals) schema = without(std::move(schema), refusal);
    return schema;
}

/// Whether what sets the tier apart was sent. If not, it was widened to a later tier.
bool has_own_mark(TierKind kind, const NativeQuery& search) {
    bool found = kind != TierKind::whole_title && kind != TierKind::title_start;
    search.for_each_leaf([&](const Clause& clause) {
        found |= kind == TierKind::whole_title ? clause.term.relation == Relation::whole
                                               : clause.term.at_start;
    });
    return found;
}

/// The order of an AND's parts does not matter.
bool is_same_search(const NativeQuery& a, const NativeQuery& b) {
    if (a.op() != Op::all_of || b.op() != Op::all_of) return a == b;
    return std::ranges::is_permutation(a.children(), b.children());
}

std::size_t words_in(const PreparedQuery& query) {
    std::size_t count = 0;
    for (const PreparedCondition& condition : query.conditions())
        count += std::max<std::size_t>(condition.split.words.size(), 1);
    return count;
}

}  // namespace

std::string_view name_of(TierKind kind) {
    static constexpr std::string_view names[] = {
        "whole title", "start of title", "phrase in title", "words in title",
        "all words",   "most words",     "any in title",    "relevance"};
    return names[static_cast<std::size_t>(kind)];
}

Tiers plan_tiers(const PreparedQuery& query, const std::vector<NativeQuery>& searches,
                 const Schema& schema, const rules::RuleSet* rules, Mapping mapping,
                 TierGuesses guesses) {
    if (searches.empty() || words_in(query) > most_tiered_words) return {};
    Tiers found{Tiers::Aim::title};
    std::vector<Candidate> candidates = title_candidates(query);
    if (candidates.empty()) {
        candidates = or_candidates(query);
        found.aim = candidates.empty() ? Tiers::Aim::nothing : Tiers::Aim::most_words;
    }
    if (found.aim != Tiers::Aim::most_words) candidates.push_back({TierKind::relevance, {}});

    const Schema hopeful =
        guesses.title_anchors ? with_title_anchors(query.lattice(), schema) : schema;
    const auto searches_for = [&](const Query& narrower) {
        if (narrower.op() != Op::leaf && !schema.has_and) return std::vector<NativeQuery>();
        return make_plan({query.lattice(), narrower}, hopeful, rules, mapping).searches;
    };
    for (const auto& [kind, narrower, simpler] : candidates) {
        std::vector<NativeQuery> sent;
        if (kind != TierKind::relevance) {
            sent = searches_for(narrower);
        } else if (guesses.relevance && searches.size() == 1) {
            sent = {by_relevance(searches[0])};
        }
        if (sent.size() != 1 && simpler) sent = searches_for(*simpler);
        const auto is_sent = [&sent](const NativeQuery& other) {
            return is_same_search(other, sent[0]);
        };
        if (sent.size() != 1 || !has_own_mark(kind, sent[0])) continue;
        const bool is_new = !(searches.size() == 1 && is_sent(searches[0])) &&
                            std::ranges::none_of(found.tiers, is_sent, &Tier::search);
        if (is_new) found.tiers.push_back({kind, sent[0]});
    }
    found.tiers.resize(std::min(found.tiers.size(), max_tiers));
    return found;
}

}  // namespace latticegate::lattice
