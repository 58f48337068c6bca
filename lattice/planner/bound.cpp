#include "lattice/planner/bound.hpp"

namespace latticegate::lattice {
namespace {

bool is_complement(const NativeQuery& query) {
    return query.op() == Op::but_not && query.left().is_everything();
}

/// Everything misses no answer, and nothing invents none.
Bound settled(Bound bound) {
    if (bound.query.is_everything()) bound.narrower = false;
    if (bound.query.is_nothing()) bound.wider = false;
    return bound;
}

}  // namespace

bool Bound::sendable() const {
    return !query.is_everything() && !query.is_nothing() && !is_complement(query);
}

Bound no_bound(Aim aim) {
    if (aim == Aim::lower) return {.query = NativeQuery::nothing(), .narrower = true};
    return {.query = NativeQuery::everything(), .wider = true};
}

Bound conjoin(const std::vector<Bound>& parts) {
    if (parts.size() == 1) return parts.front();
    Bound result;
    std::vector<NativeQuery> kept, removed;
    kept.reserve(parts.size());
    for (const Bound& part : parts) {
        result.wider |= part.wider;
        result.narrower |= part.narrower;
        const bool has_negation = part.query.op() == Op::but_not;
        kept.push_back(has_negation ? part.query.left() : part.query);
        if (has_negation) removed.push_back(part.query.right());
    }
    result.query = NativeQuery::but_not(NativeQuery::all_of(kept), NativeQuery::any_of(removed));
    return settled(std::move(result));
}

Bound disjoin(const std::vector<Bound>& parts, Aim aim) {
    if (parts.size() == 1) return parts.front();
    Bound result;
    std::vector<NativeQuery> branches;
    branches.reserve(parts.size());
    const Bound unbounded = no_bound(aim);
    for (const Bound& given : parts) {
        const Bound& part = is_complement(given.query) ? unbounded : given;
        result.wider |= part.wider;
        result.narrower |= part.narrower;
        branches.push_back(part.query);
    }
    result.query = NativeQuery::any_of(branches);
    return settled(std::move(result));
}

Bound negate(const Bound& bound) {
    NativeQuery query = is_complement(bound.query)
                            ? bound.query.right()
                            : NativeQuery::but_not(NativeQuery::everything(), bound.query);
    return {.query = std::move(query), .wider = bound.narrower, .narrower = bound.wider};
}

}  // namespace latticegate::lattice
