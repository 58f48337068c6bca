#include "gateway/sparql/engine/graph.hpp"

namespace latticegate::sparql {

std::size_t IdsHash::operator()(std::span<const TermId> ids) const {
    std::size_t hash = 0;
    for (const TermId id : ids) hash = (hash ^ id) * 0x9E3779B97F4A7C15U;
    return hash;
}

TermId Terms::add(Term term) {
    if (const TermId known = find(term); known != unbound) return known;
    budget_.hold(2 * sizeof term + term.value.size() + term.datatype.size() + term.language.size());
    terms_.push_back(std::move(term));
    return ids_[terms_.back()] = static_cast<TermId>(terms_.size());
}

TermId Terms::find(const Term& term) const {
    const auto found = ids_.find(term);
    return found == ids_.end() ? unbound : found->second;
}

TermId Terms::new_blank() { return add(rdf::blank('b' + std::to_string(terms_.size()))); }

void Graph::add(const Fact& fact) {
    constexpr std::size_t bytes_a_fact = 64;
    if (!known_.insert(fact).second) return;
    terms_.budget().hold(bytes_a_fact);
    all_.push_back(fact);
    by_predicate_[fact[1]].push_back(fact);
}

std::span<const Fact> Graph::with_predicate(TermId predicate) const {
    const auto found = by_predicate_.find(predicate);
    return found == by_predicate_.end() ? std::span<const Fact>() : found->second;
}

}  // namespace latticegate::sparql
