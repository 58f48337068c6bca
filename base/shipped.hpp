// The data files of etc/ that are built into the program.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate {

/// `name` is the path below etc/, such as "crosswalks/marc21.toml".
[[nodiscard]] std::optional<std::string_view> shipped_file(std::string_view name);

/// The names that begin with `prefix`, sorted.
[[nodiscard]] std::vector<std::string> shipped_files(std::string_view prefix);

}  // namespace latticegate
