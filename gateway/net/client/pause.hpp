// The time for which a server has asked to be sent nothing.
#pragma once

#include <atomic>

#include "gateway/net/runtime.hpp"

namespace latticegate::net {

/// Any thread may use it.
class Pause {
public:
    virtual ~Pause() = default;

    /// In the past if there is no pause.
    [[nodiscard]] virtual Clock::time_point end() const = 0;
    /// Makes it last at least this long from now.
    virtual void extend(Clock::duration) = 0;
};

class LocalPause final : public Pause {
public:
    [[nodiscard]] Clock::time_point end() const override { return end_; }

    void extend(Clock::duration length) override {
        const Clock::time_point asked = Clock::now() + length;
        Clock::time_point known = end_;
        while (known < asked && !end_.compare_exchange_weak(known, asked)) continue;
    }

private:
    std::atomic<Clock::time_point> end_{};
};

}  // namespace latticegate::net
