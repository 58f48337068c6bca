// Unfolds a query into the searches that find every record on which its answer depends.
#pragma once

#include "gateway/sparql/record_iris.hpp"
#include "gateway/sparql/unfolding/conditions.hpp"

namespace latticegate::sparql {

/// The searches for one subject of a query.
struct Demand {
    std::string subject;  // For people: "?x".
    /// With `joined`, an example in which `example_value` stands for each of its values.
    lattice::Query query;

    /// If set, the search waits for the values that this variable has in the solutions of `given`,
    /// over the records of the earlier stages.
    std::optional<Variable> joined;
    PatternPtr given, pattern;
    Focus focus;
    std::size_t stage = 0;
};
inline constexpr std::string_view example_value = "7777";

struct Unfolding {
    std::vector<Demand> demands;
    std::vector<std::string> records;  // The IRIs of those that the query names.
    std::vector<std::string> notes;    // Likely mistakes in the query.
    std::size_t stages = 1;
};

/// Throws Error(empty_term) if some subject gives nothing to search for, Error(unsupported_index)
/// if the query needs a property that no vocabulary has, and Error(query_too_large).
[[nodiscard]] Unfolding unfold(const Query&, const Vocabularies&, const RecordIris&, Budget&);

}  // namespace latticegate::sparql
