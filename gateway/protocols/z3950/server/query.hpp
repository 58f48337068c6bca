// What a client's RPN query and its Bib-1 attributes mean in the lattice.
#pragma once

#include <functional>

#include "gateway/protocols/z3950/server/requests.hpp"
#include "lattice/query.hpp"

namespace latticegate::protocols::z3950::server {

/// The size of a query that has no text: its terms, with room for an operator after each.
class QuerySize {
public:
    /// Throws Error(query_too_large) once they pass lattice::max_query_bytes.
    void add_term(std::string_view);

private:
    std::size_t bytes_ = 0;
};

struct QueryContext {
    const lattice::Lattice* lattice = nullptr;
    std::string charset = "utf-8";  // As decode_term() takes it.
    /// The query that made a result set. Throws Error if the set cannot be used.
    std::function<lattice::Query(const std::string& name)> result_set;
};

// Each throws Error for what the client should be told.

/// The result sets that it names count towards the limits on its depth and size.
[[nodiscard]] lattice::Query read_rpn(const QueryContext&, const RpnNode&);

struct TermList {
    lattice::AttributeId attribute = lattice::attr::top;
    bool whole_values = false;  // Headings, not words.
};
[[nodiscard]] TermList read_term_list(const lattice::Lattice&, const AttributeList&);

/// The name of the attribute to sort by, or a name of the client's own such as "relevance".
[[nodiscard]] std::string read_sort_field(const lattice::Lattice&, const AttributeList&);

}  // namespace latticegate::protocols::z3950::server
