// Hands each HTTP request to its front end.
#pragma once

#include "gateway/net/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

void route(search::Gateway&, const net::HttpRequest&, const net::Reply&);

}  // namespace latticegate::frontends
