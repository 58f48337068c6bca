// Tells gateways that share Redis which result set a new search is to join.
//
// Pazpar2 sessions with one search share a set, until a database fails in it. Asking that database
// again would change the searches that have finished, so new ones then go to a new set. Each such
// set is an attempt, and a session remembers its own.
#pragma once

#include "gateway/redis/redis.hpp"

namespace latticegate::search {

/// Gives the attempt that is open for the search of this name, or opens `proposed` for `lifetime`.
/// It is empty if `redis` is null or away, or no set is shared. `done` may be called at once.
void join_attempt(const redis::Redis* redis, std::chrono::seconds lifetime, std::string_view name,
                  const std::string& proposed, std::function<void(const std::string&)> done);

/// Lets no further search join this attempt.
void close_attempt(const redis::Redis&, std::string_view name, const std::string& attempt,
                   net::Job done);

}  // namespace latticegate::search
