// The percent-encoding of URLs.
#pragma once

#include <string>
#include <string_view>

namespace latticegate {

[[nodiscard]] std::string percent_encode(std::string_view);
/// Encodes only what cannot stand in a request line: spaces, control bytes and all beyond ASCII.
[[nodiscard]] std::string escape_target(std::string_view);
/// Only "%XX" is special.
[[nodiscard]] std::string percent_decode(std::string_view);

}  // namespace latticegate
