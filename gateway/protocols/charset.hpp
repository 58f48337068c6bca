// Puts search terms into the character set that a server expects.
#pragma once

#include <string>
#include <string_view>

namespace latticegate::protocols {

/// Throws Error(invalid_term) if `charset` lacks one of the characters: none is ever dropped.
[[nodiscard]] std::string encode_query(std::string_view utf8, const std::string& charset);

}  // namespace latticegate::protocols
