// Shares a result set with other gateways, through a journal in Redis.
//
// The gateway that holds the set's lock leads, and appends to the journal before it answers. A
// follower whose request cannot wait any longer asks the leader to fix the page at once, with what
// has arrived. docs/internals/journal.md has the keys and the format.
#pragma once

#include "gateway/redis/redis.hpp"
#include "gateway/search/results/sharing.hpp"

namespace latticegate::search {

struct ReplicaSettings {
    std::shared_ptr<redis::Redis> redis;
    std::string name;  // Equal for sets that are to be the same.
    std::chrono::seconds lifetime{};
};

[[nodiscard]] MakeSharing share_through_redis(ReplicaSettings);

}  // namespace latticegate::search
