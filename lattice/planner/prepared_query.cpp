#include "lattice/planner/prepared_query.hpp"

#include <algorithm>
#include <set>

namespace latticegate::lattice {
namespace {

/// The words as they would be sent, with the commas, hyphens and stops that stood between them.
std::string rule_text(const Term& term, const std::vector<TermWord>& words) {
    if (is_range(term.relation))
        return term.upper.empty() ? term.text : term.text + ' ' + term.upper;
    std::string text;
    std::string_view rest = term.text;
    for (const TermWord& word : words) {
        // Of a standard number, the last spelling that is in the term is the one that was typed.
        const auto typed = std::find_if(
            word.spellings.rbegin(), word.spellings.rend(),
            [&](const std::string& one) { return rest.find(one) != std::string_view::npos; });
        const bool found = typed != word.spellings.rend();
        const std::size_t at = found ? rest.find(*typed) : 0;
        const std::string_view gap = rest.substr(0, at);
        if (!text.empty()) {
            const bool kept = gap == "-" || gap == ". " || gap == "., ";
            text += kept ? gap : gap.find(',') != std::string_view::npos ? ", " : " ";
        }
        text += found ? *typed : word.text();
        if (found) rest.remove_prefix(at + typed->size());
    }
    return text;
}

}  // namespace

PreparedQuery::PreparedQuery(const Lattice& lattice, Query query)
    : lattice_(&lattice), query_(std::move(query)), conjuncts_(conjuncts_of(query_)) {
    std::set<const Condition*> seen;
    query_.for_each_leaf([&](const Condition& condition) {
        if (!seen.insert(&condition).second) return;
        std::vector<TermWord> words = split_term(lattice, condition.attribute, condition.term.text);
        std::string text = rule_text(condition.term, words);
        numbers_.emplace_back(&condition, conditions_.size());
        conditions_.push_back({{&condition, std::move(words)},
                               conditions_.size(),
                               to_string(condition.term),
                               std::move(text)});
    });
    std::sort(numbers_.begin(), numbers_.end());
}

const PreparedCondition& PreparedQuery::operator[](const Condition& condition) const {
    const auto found =
        std::lower_bound(numbers_.begin(), numbers_.end(), std::pair(&condition, std::size_t{0}));
    return conditions_[found->second];
}

rules::Facts PreparedQuery::facts(const std::vector<const PreparedCondition*>& conditions) const {
    std::vector<rules::Fact> facts;
    facts.reserve(conditions.size() + 1);
    for (const PreparedCondition* prepared : conditions) {
        const Condition& condition = *prepared->split.condition;
        const Term& term = condition.term;
        // No emission can say "sounds like" or "near", so no pattern takes them.
        const bool plain = term.likeness == Likeness::plain && term.relation != Relation::near;
        facts.push_back({.name = (*lattice_)[condition.attribute].name,
                         .value = &prepared->value,
                         .relation = plain ? name_of(term.relation) : rules::unmatched_relation,
                         .one_word = prepared->split.words.size() == 1,
                         .anchored = term.at_start || term.at_end});
    }
    return rules::Facts(std::move(facts));
}

}  // namespace latticegate::lattice
