// Spaces out the requests that all gateways send to one target.
#pragma once

#include "gateway/net/client/pacer.hpp"
#include "gateway/redis/redis.hpp"

namespace latticegate::redis {

/// Gives turns as LocalPacer does, but by Redis's clock, so the gateways' clocks need not agree.
/// While Redis is away, this gateway has the whole rate to itself.
class SharedPacer final : public net::Pacer {
public:
    SharedPacer(std::shared_ptr<Redis> redis, std::string_view target, double per_second)
        : redis_(std::move(redis)),
          key_(key_for("pace", target)),
          interval_(std::to_string(static_cast<std::int64_t>(1e6 / per_second))),
          alone_(std::make_shared<net::LocalPacer>(per_second)) {}

    void reserve(net::Deadline deadline, Turn turn) override {
        using std::chrono::microseconds;
        const auto left = std::chrono::floor<microseconds>(deadline - net::Clock::now());
        redis_->call(
            {"EVAL", script, "1", key_, interval_, std::to_string(left.count())},
            [alone = alone_, deadline, turn = std::move(turn)](const std::optional<Value>& wait) {
                if (!wait) return alone->reserve(deadline, turn);
                if (wait->number < 0) return turn(std::nullopt);
                turn(std::min(deadline, net::Clock::now() + microseconds(wait->number)));
            });
    }

private:
    /// Takes the interval and the time left. Gives the wait, or -1. All are in microseconds.
    static constexpr const char* script = R"(
        local time, interval = redis.call('TIME'), tonumber(ARGV[1])
        local now = time[1] * 1e6 + time[2]
        local due = math.max(tonumber(redis.call('GET', KEYS[1])) or 0, now)
        local wait = math.max(due - now - math.max(1e6 - interval, 0), 0)
        if wait > tonumber(ARGV[2]) then return -1 end
        redis.call('SET', KEYS[1], string.format('%.0f', due + interval),
                   'PX', math.ceil((due + interval - now) / 1000) + 1000)
        return wait)";

    std::shared_ptr<Redis> redis_;
    std::string key_, interval_;
    std::shared_ptr<net::LocalPacer> alone_;
};

}  // namespace latticegate::redis
