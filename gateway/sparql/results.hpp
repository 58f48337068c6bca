// The answer to a query, and its text in each format.
#pragma once

#include <span>

#include "gateway/sparql/syntax/algebra.hpp"

namespace latticegate::sparql {

/// A table. That of CONSTRUCT has the columns subject, predicate and object; that of ASK has none,
/// and a row if the answer is yes. It does not own its terms.
struct Results {
    Query::Form form = Query::Form::select;
    std::vector<std::string> columns;
    std::size_t rows = 0;
    std::vector<const Term*> cells;  // Null where a variable is not bound.
    std::vector<rdf::Prefix> prefixes;

    [[nodiscard]] const Term* at(std::size_t row, std::size_t column) const {
        return cells[row * columns.size() + column];
    }
};

[[nodiscard]] Results results_of(std::span<const rdf::Triple>, std::vector<rdf::Prefix>);

struct Format {
    std::string_view name;
    std::string_view media_type;
    /// May throw Error(unsupported_format), if the format cannot hold these results.
    std::string (*write)(const Results&);
    bool is_graph = false;
};

/// Those that suit the form, the usual one first. A name may come with several media types.
[[nodiscard]] std::span<const Format> formats_for(Query::Form);
/// By its name or media type. Throws Error(unsupported_format).
[[nodiscard]] const Format& format_named(Query::Form, std::string_view);

// In graph_formats.cpp. They write SELECT and ASK in the W3C's result-set vocabulary.
[[nodiscard]] std::string to_turtle(const Results&);
[[nodiscard]] std::string to_n_triples(const Results&);
[[nodiscard]] std::string to_rdf_xml(const Results&);
[[nodiscard]] std::string to_json_ld(const Results&);

}  // namespace latticegate::sparql
