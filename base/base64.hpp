// Base64, for ids and logins.
#pragma once

#include <string>
#include <string_view>

namespace latticegate {

/// With the standard alphabet, and padded.
[[nodiscard]] std::string to_base64(std::string_view bytes);
/// With the alphabet for URLs, and no padding.
[[nodiscard]] std::string to_base64url(std::string_view bytes);
/// Takes either alphabet, padded or not. Empty if `text` is not base64.
[[nodiscard]] std::string from_base64(std::string_view text);

}  // namespace latticegate
