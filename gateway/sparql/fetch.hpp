// Runs the searches and look-ups of one stage at once.
#pragma once

#include "gateway/sparql/mediator.hpp"
#include "gateway/sparql/unfolding/searches.hpp"

namespace latticegate::sparql {

/// What one search, or the look-up of one IRI, brought.
struct Fetched {
    std::string iri;  // Empty for a search.
    std::vector<search::Result> results;
    std::vector<Gap> gaps;
    bool answered = false;  // By some database.
};

/// Calls `done` once, on any thread, with what the searches and then the IRIs brought, in order.
void fetch(const Prepared&, const std::vector<RecordSearch>&, const std::vector<std::string>& iris,
           net::Deadline, std::function<void(std::vector<Fetched>)> done);

}  // namespace latticegate::sparql
