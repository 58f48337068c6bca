// Counts a server's failures in a row together with the other gateways, in Redis.
#pragma once

#include <mutex>

#include "gateway/redis/redis.hpp"

namespace latticegate::search {

/// Any thread may use it. It holds no lock of its own while it calls back.
class SharedFailures : public std::enable_shared_from_this<SharedFailures> {
public:
    struct News {
        std::optional<int> count;  // Unset if it has lapsed, or Redis is away.
        std::string last_failure;
    };

    /// Gateways that give one name share a count.
    SharedFailures(std::shared_ptr<redis::Redis>, std::string_view name);

    [[nodiscard]] const std::shared_ptr<redis::Redis>& redis() const { return redis_; }

    /// Calls `was_read` a few times a second, for as long as this lives. Call it once.
    void watch(net::Job was_read);
    /// What was last read, if that is new. Nothing while this gateway's own word is on its way,
    /// since the reading is then out of date.
    [[nodiscard]] std::optional<News> take_news();

    /// The count lapses after `lifetime`, so that a gateway that has gone suspends nothing.
    void tell_recovery(net::Clock::duration lifetime);
    /// `own_count` is the least that the count can be. `counted` gets it, unless Redis is away.
    void tell_failure(int own_count, const std::string& failure, net::Clock::duration lifetime,
                      std::function<void(int)> counted);
    void extend(net::Clock::duration lifetime) const;

private:
    void tell(redis::Command, std::function<void(int)> counted);

    const std::shared_ptr<redis::Redis> redis_;
    const std::string key_;
    std::mutex mutex_;
    std::optional<std::string> read_;        // As in Redis: "3 connection refused".
    std::optional<std::string> taken_ = "";  // Redis never holds "", so any reading is then news.
    int telling_ = 0;                        // Calls under way.
};

}  // namespace latticegate::search
