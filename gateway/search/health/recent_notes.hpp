// Remembers for a while what a database has done that changes no plan.
#pragma once

#include <string>

#include "base/error.hpp"
#include "base/lru_cache.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::search {

/// Names, each until a time. Any thread may use it.
class RecentNotes {
public:
    void add(const std::string& name, net::Deadline until) { ends_.put(name, until); }
    [[nodiscard]] bool has(const std::string& name, net::Clock::time_point now) {
        return now < ends_.get(name).value_or(now);
    }

private:
    static constexpr std::size_t most_notes = 1024;

    LruCache<std::string, net::Deadline> ends_{{.count = most_notes}};
};

/// The tiers, orders and facet counts that a database is not to be asked for. Any thread may use
/// it.
class RefusedHints {
public:
    /// A request with this hint has failed, and one without it has not.
    void note(const std::string& hint, Fault, net::Clock::time_point now);
    [[nodiscard]] bool has(const std::string& hint, net::Clock::time_point now) {
        return notes_.has(hint, now);
    }

private:
    RecentNotes notes_;
};

/// Whether the failure may be about what was asked. Some servers hang up on what they do not know.
[[nodiscard]] bool may_be_refusal(Fault);

}  // namespace latticegate::search
