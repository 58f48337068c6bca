// A fingerprint of some bytes.
#pragma once

#include <string>
#include <string_view>

namespace latticegate {

/// The first 128 bits of SHA-256, as 32 hexadecimal digits. The union catalogue stores these.
[[nodiscard]] std::string digest(std::string_view bytes);

/// Two digits for each byte, in lower case.
[[nodiscard]] std::string to_hex(std::string_view bytes);

}  // namespace latticegate
