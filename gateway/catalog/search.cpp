#include "gateway/catalog/search.hpp"

#include <fmt/core.h>

#include "gateway/catalog/term_search.hpp"
#include "lattice/support/error.hpp"

namespace latticegate::catalog {

using lattice::AttributeId;
using lattice::Op;

Search::Search(Connection& connection, const lattice::Lattice& lattice,
               const converters::Reader& reader, const Checkpoint& checkpoint)
    : connection_(connection),
      lattice_(lattice),
      reader_(reader),
      checkpoint_(checkpoint),
      bytes_(connection, "SELECT bytes FROM records WHERE number = ?") {}

std::vector<RecordNumber> Search::find(const lattice::Query& query) {
    const Bounds found = bounds(query);
    std::vector<AttributeId> asked;
    query.for_each_leaf([&asked](const lattice::Condition& condition) {
        if (std::find(asked.begin(), asked.end(), condition.attribute) == asked.end()) {
            asked.push_back(condition.attribute);
        }
    });
    const lattice::Filter filter(lattice_, query);
    std::vector<RecordNumber> hits = found.possible.numbers();
    std::erase_if(hits, [&](RecordNumber number) {
        return !found.sure.contains(number) && !may_match(number, filter, asked);
    });
    return hits;
}

converters::Record Search::record(RecordNumber number) {
    checkpoint_();
    if (!bytes_.with(number).step()) {
        throw Error(Fault::internal, fmt::format("the index has lost record {}", number));
    }
    return reader_.read(bytes_.text(0));
}

Bounds Search::bounds(const lattice::Query& query) {
    if (query.is_nothing()) return {};
    if (query.is_everything()) return all_records();
    if (query.op() == Op::leaf) {
        Lookup lookup(connection_, lattice_, query.leaf().attribute, checkpoint_);
        return search_term(lookup, lattice_, query.leaf());
    }
    Bounds found = bounds(query.left());
    for (std::size_t i = 1; i < query.children().size(); ++i) {
        const lattice::Query& child = query.children()[i];
        if (query.op() == Op::any_of) {
            found |= bounds(child);
        } else if (found.possible.empty()) {
            break;
        } else if (query.op() == Op::all_of) {
            found &= bounds(child);
        } else {
            found -= bounds(child);
        }
    }
    return found;
}

Bounds Search::all_records() {
    RecordSet all;
    for (Statement numbers(connection_, "SELECT number FROM records"); numbers.step();) {
        all.insert(static_cast<RecordNumber>(numbers.integer(0)));
    }
    return {all, all};
}

// To the filter, a format that cannot tell an attribute may match any term of it. A hit needs more:
// the term must stand in a value that may have the attribute.
bool Search::may_match(RecordNumber number, const lattice::Filter& filter,
                       const std::vector<AttributeId>& asked) {
    converters::Evidence evidence = reader_.evidence(record(number));
    const std::size_t own = evidence.values.size();
    for (const AttributeId attribute : asked) {
        if (evidence.conclusive[attribute]) continue;
        for (std::size_t i = 0; i < own; ++i) {
            const lattice::Value value = evidence.values[i];
            if (value.attribute != attribute && lattice_.covers(value.attribute, attribute)) {
                evidence.values.push_back({attribute, value.text, false});
            }
        }
    }
    return filter.check(evidence.values, lattice::AttributeSet().set()) != lattice::Verdict::no;
}

}  // namespace latticegate::catalog
