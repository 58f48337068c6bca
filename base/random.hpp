// Unguessable values, from the system's generator. These throw Error(internal) if it has none.
#pragma once

#include <string>

namespace latticegate {

/// At most 256.
[[nodiscard]] std::string random_bytes(std::size_t count);

/// 128 bits, as 32 hexadecimal digits.
[[nodiscard]] std::string random_id();

}  // namespace latticegate
