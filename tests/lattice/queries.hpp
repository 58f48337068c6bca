// Short ways to write queries and schemas, and to read native queries, without a query parser.
#pragma once

#include <doctest/doctest.h>

#include "lattice/planner/planner.hpp"

namespace latticegate::lattice::test {

inline const Lattice& standard() { return *Lattice::standard(); }

inline Query has(AttributeId attribute, Term term) {
    return make_condition(standard(), attribute, std::move(term));
}
inline Query has(AttributeId attribute, const char* text, Relation relation = Relation::all) {
    return has(attribute, Term{relation, text});
}

inline Query operator&(const Query& a, const Query& b) { return Query::all_of({a, b}); }
inline Query operator|(const Query& a, const Query& b) { return Query::any_of({a, b}); }
inline Query operator-(const Query& a, const Query& b) { return Query::but_not(a, b); }

inline std::string show(const NativeQuery& query, bool nested = false) {
    if (query.op() == Op::leaf) return query.leaf().field + ' ' + to_string(query.leaf().term);
    const char* joint = query.op() == Op::all_of   ? " and "
                        : query.op() == Op::any_of ? " or "
                                                   : " not ";
    std::string text;
    for (const NativeQuery& child : query.children()) {
        text += (text.empty() ? "" : joint) + show(child, true);
    }
    return nested ? '(' + text + ')' : text;
}

/// "fidelity: search ; search"
inline std::string show(const Plan& plan) {
    std::string text = std::string(name_of(plan.fidelity)) + ':';
    for (const NativeQuery& search : plan.searches) {
        text += (&search == &plan.searches.front() ? " " : " ; ") + show(search);
    }
    return text;
}

inline std::string planned(const Schema& schema, const Query& query,
                           Mapping mapping = Mapping::closest) {
    return show(make_plan({standard(), query}, schema, nullptr, mapping));
}

}  // namespace latticegate::lattice::test
