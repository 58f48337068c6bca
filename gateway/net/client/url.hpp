// An http or https address, taken apart for a request.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace latticegate::net {

struct Url {
    bool secure = false;
    std::string host;  // An IPv6 address has no brackets.
    std::uint16_t port = 0;
    std::string authority;  // For the Host header.
    std::string target;     // For the request line.

    bool operator==(const Url&) const = default;
};

/// Strict about the server and lenient about the rest, which may come from a Location header.
[[nodiscard]] std::optional<Url> parse_url(std::string_view);

}  // namespace latticegate::net
