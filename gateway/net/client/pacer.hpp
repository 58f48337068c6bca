// Spaces out the requests to one target.
#pragma once

#include <mutex>
#include <optional>

#include "gateway/net/runtime.hpp"

namespace latticegate::net {

/// Any thread may use it. Turns are given in the order in which they are asked for.
class Pacer {
public:
    /// When the request may be sent. Unset if that would be past the deadline; then no turn is
    /// used.
    using Turn = std::function<void(std::optional<Clock::time_point>)>;

    virtual ~Pacer() = default;
    /// Calls `turn` once and soon, on any thread, perhaps from within this call.
    virtual void reserve(Deadline, Turn turn) = 0;
};

/// Allows a burst of one second's requests, and then `per_second`.
class LocalPacer final : public Pacer {
public:
    explicit LocalPacer(double per_second)
        : interval_(std::chrono::duration_cast<Clock::duration>(
              std::chrono::duration<double>(1 / per_second))) {}

    void reserve(Deadline deadline, Turn turn) override { turn(take(Clock::now(), deadline)); }

    [[nodiscard]] std::optional<Clock::time_point> take(Clock::time_point now, Deadline deadline) {
        const Clock::duration burst =
            std::max<Clock::duration>(std::chrono::seconds(1) - interval_, {});
        const std::lock_guard lock(mutex_);
        const Clock::time_point due = std::max(next_, now);
        const Clock::time_point when = std::max(now, due - burst);
        if (when > deadline) return std::nullopt;
        next_ = due + interval_;
        return when;
    }

private:
    Clock::duration interval_;
    std::mutex mutex_;
    Clock::time_point next_;  // When the next request would be due with no burst.
};

}  // namespace latticegate::net
