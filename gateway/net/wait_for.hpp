// Lets a thread that may block use the interfaces that call back.
#pragma once

#include <future>
#include <memory>

namespace latticegate::net {

/// Calls `start` with a callback, and waits for that to be called. Never on an I/O thread.
template <class Result, class Start>
Result wait_for(const Start& start) {
    const auto promise = std::make_shared<std::promise<Result>>();
    std::future<Result> result = promise->get_future();
    start([promise](Result value) { promise->set_value(std::move(value)); });
    return result.get();
}

}  // namespace latticegate::net
