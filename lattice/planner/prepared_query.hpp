// What planning needs to know of a query, worked out once for all databases.
#pragma once

#include <vector>

#include "lattice/planner/clauses.hpp"
#include "lattice/planner/conjuncts.hpp"
#include "lattice/rules/facts.hpp"

namespace latticegate::lattice {

struct PreparedCondition {
    SplitCondition split;
    std::size_t number = 0;  // Its place in the query.
    std::string term;        // For reports.
    rules::Value value;      // As rules see it: with commas and hyphens, without other punctuation.
};

/// Immutable. The lattice must outlive it.
class PreparedQuery {
public:
    PreparedQuery(const Lattice&, Query);

    [[nodiscard]] const Lattice& lattice() const { return *lattice_; }
    [[nodiscard]] const Query& query() const { return query_; }
    [[nodiscard]] const std::vector<Conjunct>& conjuncts() const { return conjuncts_; }
    /// From left to right.
    [[nodiscard]] const std::vector<PreparedCondition>& conditions() const { return conditions_; }
    /// `condition` must be a leaf of the query.
    [[nodiscard]] const PreparedCondition& operator[](const Condition& condition) const;
    /// These conditions as rules match them, numbered as they are given.
    [[nodiscard]] rules::Facts facts(const std::vector<const PreparedCondition*>&) const;

private:
    const Lattice* lattice_;
    Query query_;
    std::vector<Conjunct> conjuncts_;
    std::vector<PreparedCondition> conditions_;
    std::vector<std::pair<const Condition*, std::size_t>> numbers_;  // Sorted.
};

}  // namespace latticegate::lattice
