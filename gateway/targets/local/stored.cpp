#include "gateway/targets/local/stored.hpp"

#include <algorithm>

#include <fmt/core.h>

namespace latticegate::targets {
namespace {

using lattice::Op;
using lattice::Query;

lattice::AttributeId attribute_of(const lattice::Lattice& lattice, const std::string& field) {
    if (const auto id = lattice.find(field)) return *id;
    throw Error(Fault::unsupported_index,
                fmt::format("a file has no field \"{}\"; its fields are attributes", field), field);
}

}  // namespace

Query to_query(const lattice::Lattice& lattice, const lattice::NativeQuery& native) {
    if (native.op() == Op::leaf) {
        return Query({attribute_of(lattice, native.leaf().field), native.leaf().term});
    }
    std::vector<Query> parts;
    for (const auto& child : native.children()) parts.push_back(to_query(lattice, child));
    if (native.op() == Op::but_not) return Query::but_not(parts.front(), parts.back());
    const bool any = native.op() == Op::any_of || native.is_nothing();
    return any ? Query::any_of(parts) : Query::all_of(parts);
}

catalog::WordRange to_range(const lattice::Lattice& lattice, const Scan& scan) {
    const std::size_t before = std::min(scan.before, scan.count);
    return {attribute_of(lattice, scan.field), scan.term, before, scan.count - before};
}

TermList to_term_list(std::vector<catalog::Word> words) {
    TermList list;
    list.terms.reserve(words.size());
    for (catalog::Word& word : words) list.terms.emplace_back(std::move(word.text), word.records);
    return list;
}

}  // namespace latticegate::targets
