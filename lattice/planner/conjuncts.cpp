#include "lattice/planner/conjuncts.hpp"

#include "base/parse_number.hpp"

namespace latticegate::lattice {
namespace {

void collect(const Query& query, std::vector<Conjunct>& out) {
    if (query.op() == Op::all_of) {
        for (const Query& child : query.children()) collect(child, out);
    } else if (query.op() == Op::but_not) {
        collect(query.left(), out);
        if (query.right().op() != Op::any_of) return out.push_back({query.right(), true});
        for (const Query& branch : query.right().children()) out.push_back({branch, true});
    } else if (!query.is_everything()) {
        out.push_back({query, false});
    }
}

bool opens(Relation relation) {
    return relation == Relation::greater || relation == Relation::greater_or_equal;
}

bool closes(Relation relation) {
    return relation == Relation::less || relation == Relation::less_or_equal;
}

/// The first or last whole year or number that an open range includes.
std::optional<std::int64_t> included_end(Kind kind, const Term& term) {
    const auto written = parse_number<std::int64_t>(term.text);
    if (!written) return std::nullopt;
    std::int64_t value = *written;
    if (term.relation == Relation::greater) ++value;
    if (term.relation == Relation::less) --value;
    if (kind == Kind::date && (value < 1000 || value > 9999)) return std::nullopt;
    return value;
}

}  // namespace

std::vector<Conjunct> conjuncts_of(const Query& query) {
    std::vector<Conjunct> conjuncts;
    collect(query, conjuncts);
    return conjuncts;
}

std::optional<Condition> closed_range(const Lattice& lattice, const Condition& condition,
                                      const std::vector<Conjunct>& conjuncts) {
    const bool is_start = opens(condition.term.relation);
    if (!is_start && !closes(condition.term.relation)) return std::nullopt;
    const Kind kind = lattice[condition.attribute].kind;
    for (const Conjunct& conjunct : conjuncts) {
        if (conjunct.negated || conjunct.query.op() != Op::leaf) continue;
        const Condition& other = conjunct.query.leaf();
        if (other.attribute != condition.attribute) continue;
        if (is_start ? !closes(other.term.relation) : !opens(other.term.relation)) continue;
        const auto first = included_end(kind, is_start ? condition.term : other.term);
        const auto last = included_end(kind, is_start ? other.term : condition.term);
        if (!first || !last || *first > *last) continue;
        return Condition{condition.attribute,
                         {Relation::within, std::to_string(*first), std::to_string(*last)}};
    }
    return std::nullopt;
}

}  // namespace latticegate::lattice
