// Reads the counts and positions of SRU.
#pragma once

#include <algorithm>
#include <cstddef>
#include <optional>
#include <string_view>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"

namespace latticegate::protocols::sru {

/// Larger numbers are read as this one, so that sums of them cannot overflow.
inline constexpr std::size_t max_number = 2'000'000'000;

/// Nothing unless the text is digits, with or without spaces around them.
[[nodiscard]] inline std::optional<std::size_t> read_number(std::string_view text) {
    return parse_clamped<std::size_t>(trim(text), max_number);
}

}  // namespace latticegate::protocols::sru
