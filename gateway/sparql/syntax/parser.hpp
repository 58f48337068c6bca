// Reads the subset of SPARQL 1.1 that docs/reference/sparql.md states, and refuses the rest by
// name.
#pragma once

#include <span>
#include <string_view>

#include "gateway/sparql/syntax/algebra.hpp"
#include "gateway/sparql/syntax/lexer.hpp"

namespace latticegate::sparql {

inline constexpr std::size_t max_query_bytes = 64U << 10U;

/// Those that a query may use without declaring them.
[[nodiscard]] std::span<const rdf::Prefix> predefined_prefixes();

/// Any text is safe: its size and nesting are bounded. Throws QueryError.
[[nodiscard]] Query parse_query(std::string_view text);
/// One query after another, each with the prefixes declared before it. Throws QueryError.
[[nodiscard]] std::vector<Query> parse_queries(std::string_view text);

/// Whether the text begins as a SPARQL query does, and so is no CQL.
[[nodiscard]] bool looks_like_sparql(std::string_view text);

}  // namespace latticegate::sparql
