// The Z39.50 server, on the port that also serves HTTP.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

/// `current` gives the gateway as it is now configured, before any client is admitted to it.
[[nodiscard]] net::ProtocolHandler z3950_server(std::function<search::Gateway()> current);

}  // namespace latticegate::frontends
