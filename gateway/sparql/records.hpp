// The merged records that the searches of one query have found, and their graph.
#pragma once

#include <map>

#include "gateway/search/gateway.hpp"
#include "gateway/sparql/engine/graph.hpp"
#include "gateway/sparql/record_iris.hpp"
#include "gateway/sparql/vocabularies.hpp"

namespace latticegate::sparql {

class Records {
public:
    /// Clusters of several searches that share a member become one.
    void add(std::vector<search::Result> of_one_search);
    /// A record that the query names keeps that name.
    void add_named(const std::string& iri, search::Result);
    [[nodiscard]] std::size_t size() const;

    /// Their triples in the gateway's own properties and in every vocabulary, as far as the query
    /// can match them.
    void describe(const Query&, const Vocabularies&, const search::Gateway&, const RecordIris&,
                  Graph& out) const;

private:
    struct Cluster {
        std::map<std::string, search::Member> members;  // By id. None once it has joined another.
        std::vector<std::string> names;
    };

    Cluster& add(std::map<std::string, search::Member>);

    std::vector<Cluster> clusters_;
    std::map<std::string, std::size_t> cluster_of_;
};

}  // namespace latticegate::sparql
