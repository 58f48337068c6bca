// IP addresses and ranges of them, as numbers.
#pragma once

#include <arpa/inet.h>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/lists.hpp"
#include "base/parse_number.hpp"

namespace latticegate {

/// IPv4 is held as IPv6 maps it, so that both spellings of an address are equal.
struct IpRange {
    static constexpr unsigned all_bits = 128, ipv4_offset = 96;

    std::array<std::uint8_t, 16> bytes{};
    unsigned bits = all_bits;  // Those of `bytes` that count.

    /// "192.0.2.1", "2001:db8::1" or "10.0.0.0/8". A zone, as in "fe80::1%eth0", is ignored.
    [[nodiscard]] static std::optional<IpRange> parse(std::string_view text) {
        const std::string address(text.substr(0, text.find_first_of("/%")));
        IpRange range;
        const bool ipv4 = address.find(':') == std::string::npos;
        if (ipv4) range.bytes[10] = range.bytes[11] = 0xFF;
        if (inet_pton(ipv4 ? AF_INET : AF_INET6, address.c_str(), &range.bytes[ipv4 ? 12 : 0]) != 1)
            return std::nullopt;
        const std::size_t slash = text.find('/');
        if (slash == std::string_view::npos) return range;
        const std::string_view digits = text.substr(slash + 1);
        const unsigned offset = ipv4 ? ipv4_offset : 0;
        const auto bits = parse_number<unsigned>(digits);
        if (!bits || *bits > all_bits - offset) return std::nullopt;
        range.bits = *bits + offset;
        return range;
    }

    [[nodiscard]] bool contains(const IpRange& address) const {
        for (unsigned done = 0; done < bits; done += 8) {
            const unsigned difference = bytes[done / 8] ^ address.bytes[done / 8];
            if (difference >> (bits - done < 8 ? 8 - (bits - done) : 0) != 0) return false;
        }
        return true;
    }

    [[nodiscard]] bool is_ipv4() const {
        return IpRange{{0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0xFF, 0xFF}, ipv4_offset}.contains(*this);
    }

    [[nodiscard]] bool is_loopback() const {
        return is_ipv4() ? bytes[12] == 127
                         : bytes == decltype(bytes){0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1};
    }
};

}  // namespace latticegate
