// Admits the client of each HTTP request, and hands the request to its front end.
#pragma once

#include "gateway/frontends/pazpar2/pazpar2_frontend.hpp"
#include "gateway/net/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

/// Any thread may use it. Copies share their sessions.
class Router {
public:
    void route(const search::Gateway&, const net::HttpRequest&, const net::Reply&) const;

private:
    Pazpar2 pazpar2_;
};

}  // namespace latticegate::frontends
