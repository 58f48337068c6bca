// What a server allows its clients, and who counts as one client. Nothing here does I/O.
#pragma once

#include <unordered_map>
#include <vector>

#include "base/ip_range.hpp"
#include "gateway/net/http.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::net {

class Identity;

struct Policy {
    std::size_t connections = 1000;
    std::size_t connections_per_client = 1000;
    std::size_t requests_in_flight = 1000;
    double requests_per_second = 0;  // For each client. 0: no limit.
    bool apply_to_loopback = false;  // Of the limits for each client.
    std::size_t max_header_bytes = 64U << 10U;
    std::size_t max_body_bytes = 1U << 20U;         // Also of a PDU.
    std::chrono::milliseconds request_time{30000};  // To send a request, or to read a response.
    std::chrono::milliseconds idle_time{300000};
    std::vector<IpRange> trusted_proxies;
    std::shared_ptr<const Identity> identity;  // Null: no TLS.
    bool tls_required = false;

    /// The nearest address in X-Forwarded-For that is no trusted proxy, if `peer` is one.
    [[nodiscard]] std::string client_of(const std::string& peer, const Pairs& headers) const;
    /// What the limits for each client count under: an IPv4 address, or the /64 of an IPv6 one.
    /// Empty if they do not apply, as to a trusted proxy, which stands for many clients.
    [[nodiscard]] std::string account_of(const std::string& client) const;
};

/// Lets each account send five seconds' requests at once, and then so many a second.
class RateLimiter {
public:
    /// It remembers at least `most` accounts, and at most twice as many.
    explicit RateLimiter(std::size_t most = 32768) : most_(most) {}

    /// Zero if the request may go ahead; else how long until one may.
    [[nodiscard]] Clock::duration take(const std::string& account, double per_second,
                                       Clock::time_point now);
    [[nodiscard]] std::size_t size() const { return recent_.size() + older_.size(); }

private:
    /// When each account's next request would be due with no burst.
    using Accounts = std::unordered_map<std::string, Clock::time_point>;

    std::size_t most_;
    Accounts recent_, older_;
};

}  // namespace latticegate::net
