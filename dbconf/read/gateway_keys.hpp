// The table of the keys of latticegate.toml.
#pragma once

#include <span>
#include <string_view>

#include "dbconf/config.hpp"
#include "dbconf/read/database_keys.hpp"

namespace latticegate::dbconf {

struct GatewayKey {
    using ValueOf = KeyValue (*)(const Config&);

    /// There is no default, so that the question is answered for each key.
    constexpr GatewayKey(std::string_view key, ValueOf value)
        : name(key), effect_on_results(value) {}

    std::string_view name;
    ValueOf effect_on_results;  // Null if it changes nothing that a result set holds.
};

[[nodiscard]] std::span<const GatewayKey> gateway_keys();

}  // namespace latticegate::dbconf
