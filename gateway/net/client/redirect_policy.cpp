#include "gateway/net/client/redirect_policy.hpp"

#include <algorithm>
#include <ctime>

#include "base/ascii.hpp"
#include "base/ip_range.hpp"
#include "base/parse_number.hpp"

namespace latticegate::net {

namespace {

bool is_within(const IpRange& address, std::initializer_list<std::string_view> networks) {
    return std::any_of(networks.begin(), networks.end(), [&](std::string_view network) {
        const std::optional<IpRange> range = IpRange::parse(network);
        return range && range->contains(address);
    });
}

/// The IPv4 address that a NAT64 or 6to4 address leads to, or else the address itself.
IpRange unwrapped(const IpRange& address) {
    const bool nat64 = is_within(address, {"64:ff9b::/96"});
    if (!nat64 && !is_within(address, {"2002::/16"})) return address;
    IpRange ipv4{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF}};
    std::copy_n(&address.bytes[nat64 ? 12 : 2], 4, &ipv4.bytes[12]);
    return ipv4;
}

bool is_public(const IpRange& written) {
    const IpRange address = unwrapped(written);
    if (!address.is_ipv4()) return is_within(address, {"2000::/3"});
    return !is_within(address, {"0.0.0.0/8", "10.0.0.0/8", "100.64.0.0/10", "127.0.0.0/8",
                                "169.254.0.0/16", "172.16.0.0/12", "192.0.0.0/24", "192.168.0.0/16",
                                "198.18.0.0/15", "224.0.0.0/3"});
}

/// The three forms of RFC 9110, section 5.6.7.
std::optional<std::time_t> parse_date(std::string_view text) {
    const std::string terminated(text);
    for (const char* form : {"%a, %d %b %Y %T", "%a, %d-%b-%y %T", "%a %b %d %T %Y"}) {
        std::tm parts{};
        if (strptime(terminated.c_str(), form, &parts) != nullptr) return timegm(&parts);
    }
    return std::nullopt;
}

}  // namespace

bool may_redirect(std::string_view from, std::string_view to) {
    const std::optional<IpRange> source = IpRange::parse(from), destination = IpRange::parse(to);
    return source && destination && (!is_public(*source) || is_public(*destination));
}

std::optional<std::chrono::seconds> retry_after(const HttpResponse& response,
                                                std::chrono::system_clock::time_point now) {
    if (response.status != 429 && response.status != 503) return std::nullopt;
    const std::string_view text = trim(header(response.headers, "Retry-After"));
    // A negative number is no wait, and one that overflows is the longest.
    const auto number = text.starts_with('-') ? parse_number<std::int64_t>(text)
                                              : parse_clamped<std::int64_t>(text);
    std::int64_t seconds = number.value_or(0);
    if (!number) {
        const std::optional<std::time_t> date = parse_date(text);
        if (!date) return std::nullopt;
        seconds = *date - parse_date(header(response.headers, "Date"))
                              .value_or(std::chrono::system_clock::to_time_t(now));
    }
    return std::clamp(std::chrono::seconds(seconds), {}, longest_retry_after);
}

}  // namespace latticegate::net
