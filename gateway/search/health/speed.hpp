// Measures how long a server takes for a request, and for each record in it.
#pragma once

#include <deque>
#include <mutex>
#include <optional>

#include "gateway/net/runtime.hpp"

namespace latticegate::search {

/// A request for n records takes `latency` and n times `per_record`.
struct Speed {
    net::Clock::duration latency{};
    net::Clock::duration per_record{};

    [[nodiscard]] net::Clock::duration time_for(std::size_t records) const;
    [[nodiscard]] std::size_t records_within(net::Clock::duration) const;
};

/// Goes by a server's last few answers. Any thread may use it.
class SpeedMeter {
public:
    void note(std::size_t records, net::Clock::duration);
    /// It did not send so many in that time.
    void note_timeout(std::size_t asked, net::Clock::duration);
    /// Nothing until it has sent a few records at once.
    [[nodiscard]] std::optional<Speed> speed() const;

private:
    struct Timing {
        std::size_t records = 0;
        net::Clock::duration time{};
    };

    [[nodiscard]] static Speed speed_from(const Timing&, const Timing& quickest);

    mutable std::mutex mutex_;
    std::deque<Timing> timings_;  // The latest first.
};

}  // namespace latticegate::search
