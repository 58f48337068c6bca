// Browsing the union catalogue as JSON.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/browse/browse.hpp"

namespace latticegate::frontends {

/// "/api/browse". Throws Error for a bad request.
void serve_browse_api(const search::Gateway&, const net::HttpRequest&, const net::Reply&);

}  // namespace latticegate::frontends
