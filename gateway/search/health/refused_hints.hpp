// Remembers for a while which tiers, orders and facet counts a database has refused.
#pragma once

#include <string>

#include "base/lru_cache.hpp"
#include "gateway/search/health/refusals.hpp"

namespace latticegate::search {

/// None of these decides which records belong, so none changes a plan. Any thread may use it.
class RefusedHints {
public:
    void add(const std::string& hint, net::Clock::time_point now) {
        ends_.put(hint, now + KnownSchema::memory);
    }

    /// Once may be chance. A hint that is late twice within a minute is left out for the next.
    void add_late(const std::string& hint, net::Clock::time_point now) {
        const std::string once = "late " + hint;
        ends_.put(has(once, now) ? hint : once, now + std::chrono::minutes(1));
    }

    [[nodiscard]] bool has(const std::string& hint, net::Clock::time_point now) {
        return now < ends_.get(hint).value_or(now);
    }

private:
    static constexpr std::size_t most_hints = 256;

    LruCache<std::string, net::Clock::time_point> ends_{{.count = most_hints}};
};

/// Whether the failure may be about what was asked. Some servers hang up on what they do not know.
[[nodiscard]] inline bool may_be_refusal(Fault fault) {
    return blame(fault) == Blame::request || fault == Fault::diagnostic ||
           fault == Fault::bad_response || fault == Fault::unavailable ||
           fault == Fault::unreachable;
}

}  // namespace latticegate::search
