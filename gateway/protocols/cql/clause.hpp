// What one CQL search clause means: its relation, modifiers, masks and anchors.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lattice/query.hpp"

namespace latticegate::protocols::cql {

struct Modifier {
    std::string name;  // As plain_name() gives it.
    std::string comparison;
    std::string value;
};

struct SearchClause {
    std::string index;
    std::string relation;  // As plain_name() gives it.
    std::vector<Modifier> modifiers;
    std::string term;  // With its escapes.
};

/// The name of a relation or modifier in lower case, without the prefix "cql.".
[[nodiscard]] std::string plain_name(std::string_view);
/// Whether CQL defines a relation of this name, supported here or not.
[[nodiscard]] bool is_relation_name(std::string_view);
/// Throws Error(query_too_large) if `depth` is beyond lattice::max_query_depth.
void check_depth(std::size_t depth);
/// Throws Error if a query is longer than lattice::max_query_bytes, or is not UTF-8.
void check_text(std::string_view);
/// "a and b <> c" becomes "a not b == c", since no target can be asked for "everything but".
[[nodiscard]] lattice::Query conjunction(const std::vector<lattice::Query>&);

/// These throw Error with the fault that the client should be told.
[[nodiscard]] lattice::Query to_query(const lattice::Lattice&, const SearchClause&);
[[nodiscard]] lattice::Query to_proximity(const lattice::Lattice&, const lattice::Query& left,
                                          const lattice::Query& right,
                                          const std::vector<Modifier>&);

}  // namespace latticegate::protocols::cql
