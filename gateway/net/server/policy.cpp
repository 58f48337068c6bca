#include "gateway/net/server/policy.hpp"

#include <algorithm>
#include <utility>

#include "base/ascii.hpp"

namespace latticegate::net {

namespace {

constexpr std::chrono::seconds burst{5};

bool is_in_any(const IpRange& address, const std::vector<IpRange>& ranges) {
    return std::any_of(ranges.begin(), ranges.end(),
                       [&](const IpRange& range) { return range.contains(address); });
}

/// Some proxies add the port: "192.0.2.1:4711", or "[2001:db8::1]:4711".
std::string_view without_port(std::string_view hop) {
    if (hop.starts_with('[')) return hop.substr(1, hop.find(']') - 1);
    return hop.find(':') == hop.rfind(':') ? hop.substr(0, hop.find(':')) : hop;
}

}  // namespace

std::string Policy::client_of(const std::string& peer, const Pairs& headers) const {
    if (trusted_proxies.empty()) return peer;
    std::string chain;
    for (const auto& [name, value] : headers) {
        if (equal_ignoring_case(name, "X-Forwarded-For")) chain.append(",").append(value);
    }
    // Each proxy appends its own peer, so all that is left of the first stranger may be made up.
    std::string_view rest = chain, client = peer;
    std::optional<IpRange> address = IpRange::parse(peer);
    while (address && is_in_any(*address, trusted_proxies) && !rest.empty()) {
        const std::size_t comma = rest.rfind(',');
        const std::string_view hop = without_port(trim(rest.substr(comma + 1)));
        rest = rest.substr(0, comma);
        address = IpRange::parse(hop);
        if (address) client = hop.substr(0, hop.find_first_of("/%"));
    }
    return std::string(client);
}

std::string Policy::account_of(const std::string& client) const {
    const std::optional<IpRange> address = IpRange::parse(client);
    if (!address) return client;
    if ((address->is_loopback() && !apply_to_loopback) || is_in_any(*address, trusted_proxies))
        return {};
    const auto& bytes = address->bytes;
    return address->is_ipv4() ? std::string(bytes.end() - 4, bytes.end())
                              : std::string(bytes.begin(), bytes.begin() + 8);
}

Clock::duration RateLimiter::take(const std::string& account, double per_second,
                                  Clock::time_point now) {
    auto found = recent_.find(account);
    if (found == recent_.end()) {
        const auto known = older_.find(account);
        const Clock::time_point due = known != older_.end() ? known->second : now;
        if (recent_.size() >= most_) older_ = std::exchange(recent_, {});
        found = recent_.emplace(account, due).first;
    }
    const auto interval =
        std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(1 / per_second));
    const Clock::time_point next = std::max(found->second, now) + interval;
    const Clock::duration wait = next - now - std::max<Clock::duration>(burst, interval);
    if (wait > Clock::duration::zero()) return wait;
    found->second = next;
    return {};
}

}  // namespace latticegate::net
