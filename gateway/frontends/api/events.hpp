// /api/events: one search as a stream of server-sent events.
#pragma once

#include "gateway/net/server/server.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends {

/// Takes the parameters of /api/search, or those of a form. Sends "preview" events as databases
/// answer, then one "answer" event, and closes. Each has the JSON of /api/search as its data.
void serve_events_api(const search::Gateway&, const net::HttpRequest&, const net::Reply&);

}  // namespace latticegate::frontends
