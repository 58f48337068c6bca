// Remembers for a while which tiers, orders and facet counts a database has refused.
#pragma once

#include <string>

#include "base/lru_cache.hpp"
#include "gateway/search/health/refusals.hpp"

namespace latticegate::search {

/// None of these decides which records belong, so none changes a plan. Any thread may use it.
class RefusedHints {
public:
    void add(const std::string& hint, net::Clock::time_point now) { times_.put(hint, now); }

    [[nodiscard]] bool has(const std::string& hint, net::Clock::time_point now) {
        const std::optional<net::Clock::time_point> refused = times_.get(hint);
        return refused && now - *refused < KnownSchema::memory;
    }

private:
    static constexpr std::size_t most_hints = 256;

    LruCache<std::string, net::Clock::time_point> times_{{.count = most_hints}};
};

/// Whether the server has answered, and so the failure may be about what was asked.
[[nodiscard]] inline bool may_be_refusal(Fault fault) {
    return blame(fault) == Blame::request || fault == Fault::diagnostic ||
           fault == Fault::bad_response || fault == Fault::unavailable;
}

}  // namespace latticegate::search
