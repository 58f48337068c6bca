// Recognises the names of character sets.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::dbconf {

/// The usual spelling, in lower case, of a library character set or of one that iconv knows.
[[nodiscard]] std::optional<std::string> charset_named(std::string_view);

/// Those worth suggesting.
[[nodiscard]] std::vector<std::string> common_charsets();

}  // namespace latticegate::dbconf
