#include "converters/rdf/prefixes.hpp"

#include <vector>

#include "converters/rdf/statements.hpp"

namespace latticegate::converters::rdf {

std::span<const Prefix> common_prefixes() {
    static const std::vector<Prefix> all{
        {std::string(own_prefix), std::string(own_namespace)},
        {"bf", "http://id.loc.gov/ontologies/bibframe/"},
        {"bibo", "http://purl.org/ontology/bibo/"},
        {"dc", "http://purl.org/dc/elements/1.1/"},
        {"dct", "http://purl.org/dc/terms/"},
        {"dcterms", "http://purl.org/dc/terms/"},
        {"foaf", "http://xmlns.com/foaf/0.1/"},
        {"owl", "http://www.w3.org/2002/07/owl#"},
        {"rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"},
        {"rdfs", "http://www.w3.org/2000/01/rdf-schema#"},
        {"skos", "http://www.w3.org/2004/02/skos/core#"},
        {"xsd", "http://www.w3.org/2001/XMLSchema#"},
    };
    return all;
}

}  // namespace latticegate::converters::rdf
