// Writes results in Turtle, each under the IRI by which the gateway describes it.
#pragma once

#include "dbconf/config.hpp"
#include "gateway/search/answer.hpp"
#include "gateway/sparql/record_iris.hpp"

namespace latticegate::frontends {

[[nodiscard]] inline bool is_turtle(const converters::Writer& writer) {
    return &writer == &converters::writer("turtle");
}

/// Immutable. It may outlive the configuration.
class TurtleResults {
public:
    /// `origin` is where the client reached the gateway, and may be empty.
    TurtleResults(const dbconf::Config&, const std::string& origin);

    void write(const search::Result&, converters::Keys&, std::string& out) const;

private:
    std::shared_ptr<const lattice::Lattice> lattice_;
    sparql::RecordIris iris_;
    std::map<std::string, converters::Reader> readers_;  // By database.
};

}  // namespace latticegate::frontends
