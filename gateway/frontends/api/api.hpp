// The JSON API under /api. Each handler throws Error for a bad request.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

void serve_search_api(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
void serve_record_api(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
void serve_plan_api(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
void serve_databases_api(const search::Gateway&, const net::HttpRequest&, const net::Reply&);

}  // namespace latticegate::frontends
