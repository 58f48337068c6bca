// Makes templates of a table that says which attributes each property of a vocabulary stands for.
#pragma once

#include "converters/rdf/term.hpp"
#include "dbconf/config.hpp"

namespace latticegate::sparql {

struct TableOptions {
    std::string file;            // For messages.
    std::string bare_namespace;  // Of the properties that are written without a prefix.
    std::vector<converters::rdf::Prefix> prefixes;
};

struct GeneratedTemplate {
    std::string name;  // For its file, and unlike the others: "Title.rq".
    std::string text;
};

struct Generated {
    std::vector<GeneratedTemplate> templates;  // One for each property.
    Problems remarks;                          // On what was passed over.
};

/// `table` is UTF-8, as docs/guides/vocabularies.md describes it. Adds its mistakes to the
/// problems.
[[nodiscard]] Generated templates_from_table(std::string_view table, const TableOptions&,
                                             const dbconf::Config&, Problems&);

}  // namespace latticegate::sparql
