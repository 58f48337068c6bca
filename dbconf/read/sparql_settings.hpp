// Where the records of a SPARQL endpoint are: the keys of protocol "sparql".
#pragma once

#include "dbconf/read/protocols.hpp"

namespace latticegate::dbconf {

struct SparqlStep {
    std::string property;  // An absolute IRI.
    bool inverse = false;
};

struct SparqlProperty {
    std::string field;             // Its name in [fields].
    std::string attribute;         // By name, which holds under any lattice.
    std::vector<SparqlStep> path;  // From the record to the value. None: the record's own IRI.
};

struct SparqlSettings {
    std::vector<SparqlProperty> properties;
    std::vector<std::string> classes;    // A record has one of them. None: any subject is one.
    std::vector<std::string> graphs;     // None: the endpoint's default.
    std::vector<std::string> languages;  // The tags whose values come first, in lower case.
};

[[nodiscard]] inline std::shared_ptr<const SparqlSettings> sparql_of(const Database& database) {
    return protocol_settings_of<SparqlSettings>(database);
}

[[nodiscard]] std::vector<DatabaseKey> sparql_keys();
/// Sets what sparql_of() gives, and completes the schema and the reading options.
void read_sparql(const DatabaseFile&, Database&);

}  // namespace latticegate::dbconf
