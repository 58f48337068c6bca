// The SRU server: searchRetrieve, scan and explain at /sru and /sru/ID.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

void serve_sru(const search::Gateway&, const net::HttpRequest&, const net::Reply&);
/// A diagnostic in the version and style of the request, which is not served.
[[nodiscard]] net::HttpResponse sru_refusal(const net::HttpRequest&, const Error&);

}  // namespace latticegate::frontends
