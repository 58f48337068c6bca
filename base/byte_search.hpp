// Finds a byte of some kind in a text, sixteen bytes at a time.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace latticegate {

/// Bytes beyond ASCII are negative. A comparison gives another block, with -1 where it holds.
using ByteBlock = signed char __attribute__((vector_size(16)));

/// The position of the first byte from `from` on for which `test(ByteBlock)` holds, or the size.
template <typename Test>
[[nodiscard]] std::size_t find_byte(std::string_view text, std::size_t from, Test test) {
    constexpr std::size_t width = sizeof(ByteBlock), half = width / 2;
    for (; from < text.size(); from += width) {
        ByteBlock block{}, wanted = ~ByteBlock{};
        if (text.size() - from >= width) {
            std::memcpy(&block, text.data() + from, width);
        } else if (text.size() >= width) {  // The last block overlaps the one before.
            constexpr ByteBlock places{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
            wanted = places >= static_cast<signed char>(from + width - text.size());
            from = text.size() - width;
            std::memcpy(&block, text.data() + from, width);
        } else {
            std::memcpy(&block, text.data() + from, text.size() - from);
        }
        const auto hits = std::bit_cast<std::array<std::uint64_t, 2>>(test(block) & wanted);
        if ((hits[0] | hits[1]) == 0) continue;
        const std::uint64_t first = hits[0] != 0 ? hits[0] : hits[1];
        const int bits = std::endian::native == std::endian::little ? std::countr_zero(first)
                                                                    : std::countl_zero(first);
        const std::size_t at = from + (hits[0] != 0 ? 0 : half) + bits / 8;
        return at < text.size() ? at : text.size();
    }
    return text.size();
}

[[nodiscard]] inline std::size_t find_beyond_ascii(std::string_view text, std::size_t from = 0) {
    return find_byte(text, from, [](ByteBlock bytes) { return bytes < 0; });
}

[[nodiscard]] inline std::size_t find_unprintable(std::string_view text, std::size_t from = 0) {
    return find_byte(text, from, [](ByteBlock bytes) { return (bytes < ' ') | (bytes > '~'); });
}

}  // namespace latticegate
