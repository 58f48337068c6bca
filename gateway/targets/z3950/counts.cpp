#include "gateway/targets/z3950/counts.hpp"

#include <algorithm>
#include <utility>

#include "base/lists.hpp"
#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/z3950/rpn.hpp"
#include "gateway/targets/hit_counts.hpp"
#include "lattice/text/term.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::targets::z3950 {
namespace {

/// Whether each of its words is looked up as it stands, wherever it is in a value.
bool seeks_plain_words(const lattice::Term& term) {
    using lattice::Relation;
    return is_among(term.relation, {Relation::all, Relation::phrase, Relation::near}) &&
           term.likeness == lattice::Likeness::plain && !term.at_start && !term.at_end &&
           !lattice::has_mask(term.text);
}

}  // namespace

merge::WordCounts word_counts_of(std::span<const protocols::z3950::TermCount> sent,
                                 const lattice::NativeQuery& query, const std::string& charset) {
    merge::WordCounts counts;
    if (sent.empty()) return counts;

    lattice::Words words;
    std::vector<std::string> plain, other;
    query.for_each_leaf([&](const lattice::Clause& clause) {
        std::vector<std::string>& list = seeks_plain_words(clause.term) ? plain : other;
        words.assign(clause.term.text);
        for (std::size_t i = 0; i < words.size(); ++i) add_once(list, words[i]);
    });

    for (const auto& [term, count] : sent) {
        words.assign(protocols::decode_term(term, charset));
        if (words.size() != 1 || !contains(plain, words[0]) || contains(other, words[0])) continue;
        // A word that was sought in several fields is in at least as many records as in any one.
        const auto known = std::ranges::find_if(
            counts.words, [&words](const auto& entry) { return entry.first == words[0]; });
        if (known == counts.words.end()) {
            counts.words.emplace_back(words[0], count);
        } else {
            known->second = std::max(known->second, count);
        }
    }
    return counts;
}

std::vector<merge::HitCounts> hit_counts_of(std::vector<protocols::FacetCounts> sent,
                                            const dbconf::Database& database, std::size_t hits,
                                            std::size_t most) {
    for (protocols::FacetCounts& facet : sent) {
        for (protocols::FacetTerm& term : facet.terms)
            term.value = protocols::decode_term(term.value, database.query_charset);
    }
    return targets::hit_counts_of(sent, database, hits, most, protocols::z3950::use_of);
}

}  // namespace latticegate::targets::z3950
