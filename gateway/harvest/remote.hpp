// What the harvests of servers share.
#pragma once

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

}  // namespace latticegate::harvest
