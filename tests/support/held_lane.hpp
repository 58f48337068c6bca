// Keeps every thread of a lane busy.
#pragma once

#include <future>

#include "gateway/net/runtime.hpp"

namespace latticegate::test {

/// Until the promise is set or destroyed.
[[nodiscard]] inline std::promise<void> hold_lane(net::Runtime& runtime, net::Lane lane) {
    std::promise<void> hold;
    const std::shared_future<void> released = hold.get_future();
    for (int i = 0; i < 1000; ++i) runtime.post(lane, [released] { released.wait(); });
    return hold;
}

}  // namespace latticegate::test
