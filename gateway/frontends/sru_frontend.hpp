// The SRU server: searchRetrieve, scan and explain at /sru and /sru/ID.
#pragma once

#include "gateway/net/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

void serve_sru(const search::Gateway&, const net::HttpRequest&, const net::Reply&);

}  // namespace latticegate::frontends
