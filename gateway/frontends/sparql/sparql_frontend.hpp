// The SPARQL 1.1 protocol, and records as linked data.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

/// /sparql and /sparql/DATABASES
void serve_sparql(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
/// Whether the query of a request to /api/plan is one for serve_sparql(), which then unfolds it.
[[nodiscard]] bool has_sparql_query(const net::HttpRequest&);

/// Whether the client would rather have a record as RDF than as a page.
[[nodiscard]] bool prefers_rdf(const net::HttpRequest&);
/// /record/ID, for such a client.
void serve_record_as_rdf(const search::Gateway&, const net::HttpRequest&, const net::Reply&);

}  // namespace latticegate::frontends
