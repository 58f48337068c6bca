#include "gateway/catalog/index/search.hpp"

#include <algorithm>

#include "base/lists.hpp"
#include "gateway/catalog/index/term_search.hpp"

namespace latticegate::catalog {
namespace {

using lattice::AttributeId;
using lattice::Op;

Bounds bounds(const Index& index, const lattice::Query& query, const RecordSet& all) {
    if (query.is_nothing()) return {};
    if (query.is_everything()) return {all, all, all};
    if (query.op() == Op::leaf) {
        Lookup lookup(index, query.leaf().attribute);
        return search_term(lookup, index.lattice, query.leaf());
    }
    Bounds found = bounds(index, query.left(), all);
    for (std::size_t i = 1; i < query.children().size(); ++i) {
        const lattice::Query& child = query.children()[i];
        if (query.op() == Op::any_of) {
            found |= bounds(index, child, all);
        } else if (found.possible.empty()) {
            break;
        } else if (query.op() == Op::all_of) {
            found &= bounds(index, child, all);
        } else {
            found -= bounds(index, child, all);
        }
    }
    return found;
}

// To the filter, a format that cannot tell an attribute may match any term of it. A hit needs more:
// the term must stand in a value that may have the attribute.
bool may_match(const lattice::Lattice& lattice, converters::Evidence evidence,
               const lattice::Filter& filter, const std::vector<AttributeId>& asked) {
    const std::size_t own = evidence.values.size();
    for (const AttributeId attribute : asked) {
        if (evidence.conclusive[attribute]) continue;
        for (std::size_t i = 0; i < own; ++i) {
            const lattice::Value value = evidence.values[i];
            if (value.attribute != attribute && lattice.covers(value.attribute, attribute)) {
                evidence.values.push_back({attribute, value.text, false});
            }
        }
    }
    return filter.check(evidence.values, lattice::AttributeSet().set()) != lattice::Verdict::no;
}

}  // namespace

RecordSet search(const Index& index, const lattice::Query& query, const RecordSet& among,
                 const EvidenceOf& evidence_of) {
    Bounds found = bounds(index, query, among);
    RecordSet hits = std::move(found.admitted &= among);
    (found.possible &= among) -= hits;
    std::vector<AttributeId> asked;
    query.for_each_leaf(
        [&asked](const lattice::Condition& condition) { add_once(asked, condition.attribute); });
    const lattice::Filter filter(index.lattice, query);
    for (const RecordNumber number : found.possible.numbers()) {
        index.checkpoint();
        auto evidence = evidence_of(number);
        if (evidence && may_match(index.lattice, std::move(*evidence), filter, asked))
            hits.insert(number);
    }
    return hits;
}

}  // namespace latticegate::catalog
