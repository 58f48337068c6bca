// Makes every gateway keep the pause that a target has asked of one.
#pragma once

#include "gateway/net/client/pause.hpp"
#include "gateway/redis/redis.hpp"

namespace latticegate::redis {

/// Tells the other gateways of each pause, and extends `own` by theirs within a quarter of a
/// second. Their clocks need not agree. While Redis is away, `own` holds alone.
[[nodiscard]] std::shared_ptr<net::Pause> share_pause(std::shared_ptr<net::Pause> own,
                                                      const std::shared_ptr<Redis>&,
                                                      std::string_view target);

}  // namespace latticegate::redis
