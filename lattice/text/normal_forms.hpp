// Unicode's normal forms. Bytes that are not UTF-8 become U+FFFD.
#pragma once

#include <string>
#include <string_view>

namespace latticegate::lattice {

[[nodiscard]] std::string to_nfc(std::string_view);
[[nodiscard]] std::string to_nfd(std::string_view);

}  // namespace latticegate::lattice
