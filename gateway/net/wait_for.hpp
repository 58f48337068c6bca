// Lets a thread that may block use the interfaces that call back. Never for an I/O thread.
#pragma once

#include <future>
#include <memory>
#include <optional>

#include "base/error.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::net {

/// Calls `start` with a callback that takes a Result. Only the callback owns the promise, so the
/// future is ready too if the work drops it, as a job that throws does.
template <class Result, class Start>
[[nodiscard]] std::future<Result> start_waiting(const Start& start) {
    auto promise = std::make_shared<std::promise<Result>>();
    std::future<Result> result = promise->get_future();
    start([promise = std::move(promise)](Result value) { promise->set_value(std::move(value)); });
    return result;
}

/// Throws Error(internal) if the callback was dropped.
template <class Result>
[[nodiscard]] Result result_of(std::future<Result>& result) {
    try {
        return result.get();
    } catch (const std::future_error&) {
        throw Error(Fault::internal, "the work ended without an answer; the log has the cause");
    }
}

template <class Result, class Start>
Result wait_for(const Start& start) {
    std::future<Result> result = start_waiting<Result>(start);
    return result_of(result);
}

/// Nothing after `limit`. For when the runtime may stop meanwhile, and then runs no callback.
template <class Result, class Start>
std::optional<Result> wait_until(Deadline limit, const Start& start) {
    std::future<Result> result = start_waiting<Result>(start);
    if (result.wait_until(limit) == std::future_status::timeout) return std::nullopt;
    return result_of(result);
}

}  // namespace latticegate::net
