// What a server may ask of the gateway as its client: where to go, and how long to wait. No I/O.
#pragma once

#include <chrono>

#include "gateway/net/http.hpp"

namespace latticegate::net {

/// Whether a server that was reached at the IP address `from` may send the gateway on to `to`:
/// never from a public address to one that is private, loopback, link-local or otherwise special.
/// An IPv4 address inside an IPv6 one counts as itself. Text that is no address is refused.
[[nodiscard]] bool may_redirect(std::string_view from, std::string_view to);

inline constexpr std::chrono::seconds longest_retry_after{3600};

/// The wait that a 429 or 503 asks for, within the bound. A date counts from the response's own
/// Date, as the two clocks may differ, and failing that from `now`.
[[nodiscard]] std::optional<std::chrono::seconds> retry_after(
    const HttpResponse&,
    std::chrono::system_clock::time_point now = std::chrono::system_clock::now());

}  // namespace latticegate::net
