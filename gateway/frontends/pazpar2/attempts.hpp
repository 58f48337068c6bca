// Tells gateways that share Redis which result set a new search is to join.
//
// Sessions with the same search share a set, until a database fails in it. Asking that database
// again would change the searches that have finished, so new ones then go to a new set. Each such
// set is an attempt, and a session remembers its own.
#pragma once

#include "gateway/frontends/pazpar2/session.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends::pazpar2 {

/// Gives the attempt that is open for searches like this one, which may be its first. It is empty
/// if the gateway shares no sets now. `done` may be called before this returns.
void join_attempt(const search::Gateway&, const SavedSearch&,
                  std::function<void(const std::string&)> done);

/// Lets no further search join the attempt of this one.
void close_attempt(const redis::Redis&, const SavedSearch&, net::Job done);

}  // namespace latticegate::frontends::pazpar2
