// /api/scan: the merged terms of an index, for type-ahead.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

/// Takes attribute (default: keywords), term, count, databases, whole=1 and prefix=1 for only the
/// terms that begin with `term`. Gives {"terms": [{"value", "count"}], "databases": [{"id",
/// "state", "message"}]}. Throws Error for a bad request.
void serve_scan_api(const search::Gateway&, const net::HttpRequest&, const net::Reply&);

}  // namespace latticegate::frontends
