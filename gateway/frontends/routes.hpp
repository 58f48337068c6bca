// Admits the client of each HTTP request, and hands the request to its front end.
#pragma once

#include "gateway/frontends/admin/admin_frontend.hpp"
#include "gateway/frontends/monitoring/monitoring.hpp"
#include "gateway/frontends/pazpar2/pazpar2_frontend.hpp"
#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

/// Any thread may use it. Copies share their sessions.
class Router {
public:
    Router(std::function<Figures()> figures, Reload reload)
        : figures_(std::move(figures)), admin_(std::move(reload)) {}

    void route(const search::Gateway&, const net::HttpRequest&, const net::Reply&) const;

private:
    std::function<Figures()> figures_;
    Pazpar2 pazpar2_;
    Admin admin_;
};

/// The request's front end, and the limits that it counts towards.
[[nodiscard]] net::RequestKind classify(const net::HttpRequest&);
/// A denial as the request's front end writes errors. The server sets the status.
[[nodiscard]] net::HttpResponse explain_denial(const dbconf::Config&, const net::HttpRequest&,
                                               const net::Denial&);

}  // namespace latticegate::frontends
