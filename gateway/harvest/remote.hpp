// What the harvests of servers share.
#pragma once

#include <future>

#include "gateway/harvest/copy.hpp"

namespace latticegate::harvest {

[[nodiscard]] inline targets::Context context_of(const Copy& copy) {
    const double rate = copy.database().requests_per_second;
    return {copy.task().runtime, copy.task().config, copy.task().database, copy.reader(),
            rate > 0 ? std::make_shared<net::LocalPacer>(rate) : nullptr};
}

[[nodiscard]] inline net::Deadline deadline_of(const Copy& copy) {
    return net::Clock::now() + copy.settings().timeout;
}

/// Calls `start` with a callback, and blocks until that has been given the result.
template <class Result, class Start>
[[nodiscard]] Result await(const Start& start) {
    const auto promise = std::make_shared<std::promise<Result>>();
    std::future<Result> future = promise->get_future();
    start([promise](Result result) { promise->set_value(std::move(result)); });
    return future.get();
}

}  // namespace latticegate::harvest
