// Views a query as a flat AND of parts, each wanted or unwanted.
#pragma once

#include <vector>

#include "lattice/query.hpp"

namespace latticegate::lattice {

struct Conjunct {
    Query query;  // Shares its nodes with the whole, so a condition keeps its address.
    bool negated = false;

    [[nodiscard]] Query as_query() const {
        return negated ? Query::but_not(Query::everything(), query) : query;
    }
};

/// "a AND b NOT (c OR d)" gives a, b, not c, not d. `everything` gives none.
[[nodiscard]] std::vector<Conjunct> conjuncts_of(const Query&);

/// For an open range of `conjuncts`, such as "date >= 1990": the closed range that it makes with
/// another of them. That is what a field without ranges can be asked, as a list of values.
[[nodiscard]] std::optional<Condition> closed_range(const Lattice&, const Condition&,
                                                    const std::vector<Conjunct>&);

}  // namespace latticegate::lattice
