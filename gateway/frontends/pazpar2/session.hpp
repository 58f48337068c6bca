// A session as a small value, and where sessions are kept.
#pragma once

#include "gateway/redis/redis.hpp"

namespace latticegate::frontends::pazpar2 {

/// Clients are told to ping every 50 s, but a browser slows the timers of a hidden tab.
inline constexpr std::chrono::seconds session_lifetime{300};
inline constexpr std::size_t most_sessions = 10'000;

/// Enough to open a search again, in any gateway that has the same databases.
struct SavedSearch {
    std::string id;                                      // Empty until there is a search.
    std::string query, limit, sort, maxrecs, startrecs;  // As the client gave them.
    std::string databases;                               // Ids, with commas between them.
    std::string attempt;                                 // See search/cluster/attempts.hpp.
    bool stopped = false;
    std::int64_t began = 0;  // In seconds since 1970.
    std::string shown_sort;  // If not empty, the targets were asked for this order instead.

    bool operator==(const SavedSearch&) const = default;
};

struct Session {
    std::string client;
    std::optional<std::string> allowed;  // Database ids, with commas between them. Unset: all.
    SavedSearch search;
    std::int64_t revision = 0;  // Grows with each change.

    bool operator==(const Session&) const = default;
};

/// Equal for searches that may share a result set, or differ only in their limit or sort.
[[nodiscard]] std::string shared_name_of(const SavedSearch&);

[[nodiscard]] std::string to_text(const Session&);
[[nodiscard]] Session session_from_text(std::string_view);

/// Holds the texts of sessions, and forgets those that nobody gets or puts. Any thread may use it.
/// Each `done` is called once, on any thread, and perhaps before the call returns.
class SessionStore {
public:
    virtual ~SessionStore() = default;

    virtual void get(const std::string& id,
                     std::function<void(std::optional<std::string>)> done) = 0;
    virtual void put(const std::string& id, std::string text, std::function<void()> done) = 0;
};

/// A store in this process.
[[nodiscard]] std::shared_ptr<SessionStore> make_memory_store();
/// A store in Redis. `own` has a copy of each session that was used here, for when Redis is away.
[[nodiscard]] std::shared_ptr<SessionStore> make_shared_store(std::shared_ptr<redis::Redis>,
                                                              std::shared_ptr<SessionStore> own);

}  // namespace latticegate::frontends::pazpar2
