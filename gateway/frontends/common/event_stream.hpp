// Writes a response as server-sent events.
#pragma once

#include "gateway/net/server/server.hpp"

namespace latticegate::frontends {

/// Starts a stream, which ends when every copy of the reply is dropped.
void begin_events(const net::Reply&);
/// `data` may have several lines.
void send_event(const net::Reply&, std::string_view name, std::string_view data);

}  // namespace latticegate::frontends
