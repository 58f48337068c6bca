// The SPARQL 1.1 protocol, and records as linked data.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

/// /sparql and /sparql/DATABASES
void serve_sparql(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
/// /api/plan, for a query in CQL or in SPARQL.
void serve_any_plan(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
/// /record/ID: RDF for a client that prefers it to HTML, else the record's page.
void serve_record(const search::Gateway&, const net::HttpRequest&, const net::Reply&);

}  // namespace latticegate::frontends
