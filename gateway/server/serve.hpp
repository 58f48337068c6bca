// Runs a gateway as the process, under the control of signals.
#pragma once

#include "gateway/server/daemon.hpp"

namespace latticegate::server {

/// Returns after SIGTERM or SIGINT, once the requests in flight are answered. SIGHUP reloads. Call
/// it on the main thread, before any other has started. Throws Error if it cannot start.
void serve(const Daemon::Read&);

}  // namespace latticegate::server
