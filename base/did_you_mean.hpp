// Finds the valid name that a mistyped one most likely meant.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace latticegate {

/// Empty when no candidate is near enough to be a likely slip.
[[nodiscard]] std::string nearest(std::string_view typed, const std::vector<std::string>& valid);

/// The tail of a message: `; did you mean "title"?`, else `; use one of: a, b, c`.
[[nodiscard]] std::string suggestion(std::string_view typed, const std::vector<std::string>& valid);

}  // namespace latticegate
