// Publishes the descriptions of the databases that are marked as public.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

/// "/registry", "/registry/ID" and "/registry/vocabularies/NAME": JSON, or a page for a client that
/// asks for HTML.
void serve_registry(const search::Gateway&, const net::HttpRequest&, const net::Reply&);

}  // namespace latticegate::frontends
