// Reads the counts and positions of SRU.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string_view>

#include "base/ascii.hpp"

namespace latticegate::protocols::sru {

/// Larger numbers are read as this one, so that sums of them cannot overflow.
inline constexpr std::size_t max_number = 2'000'000'000;

/// Nothing unless the text is digits, with or without spaces around them.
[[nodiscard]] inline std::optional<std::size_t> read_number(std::string_view text) {
    text = trim(text);
    if (text.empty()) return std::nullopt;
    std::size_t number = 0;
    for (const char c : text) {
        if (c < '0' || c > '9') return std::nullopt;
        number = std::min(max_number, (number * 10) + static_cast<std::size_t>(c - '0'));
    }
    return number;
}

}  // namespace latticegate::protocols::sru
