// What a search in a string gives when it finds nothing.
#pragma once

#include <string_view>

namespace latticegate {

inline constexpr std::size_t npos = std::string_view::npos;

}  // namespace latticegate
