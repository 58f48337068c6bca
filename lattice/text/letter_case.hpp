// Changes the case of text in any script.
#pragma once

#include <string>
#include <string_view>

#include "base/ascii.hpp"

namespace latticegate::lattice {

/// A sigma that ends a word takes its final form.
[[nodiscard]] std::string to_lower(std::string_view);
/// "ß" becomes "SS".
[[nodiscard]] std::string to_upper(std::string_view);

}  // namespace latticegate::lattice
