// /health and /metrics. Both show only the databases that are open to the client.
#pragma once

#include "gateway/net/server/admission.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

/// What the process has counted, apart from each database's statistics.
struct Figures {
    net::Traffic traffic;
    std::uint64_t reloads = 0, refused_reloads = 0;
};

[[nodiscard]] net::HttpResponse health_response(const search::Gateway&);
/// In the text format of Prometheus.
[[nodiscard]] net::HttpResponse metrics_response(const search::Gateway&, const Figures&);

}  // namespace latticegate::frontends
