// Browsing the union catalogue over HTTP: its parameters, and its JSON.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/browse/browse.hpp"

namespace latticegate::frontends {

/// Reads the parameters of docs/reference/browse.md. Any other name is taken for a dimension's.
/// Throws Error.
[[nodiscard]] search::BrowseRequest read_browse(const dbconf::Config&, const net::Pairs&);

/// The HTTP status for a browse that failed so.
[[nodiscard]] int status_of_failure(const Error&);

/// "/api/browse". Throws Error for a bad request.
void serve_browse_api(const search::Gateway&, const net::HttpRequest&, const net::Reply&);

}  // namespace latticegate::frontends
