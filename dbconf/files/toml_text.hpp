// The pieces from which configuration files are written. Whatever the text, they read back as it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lattice/lattice.hpp"
#include "lattice/schema.hpp"

namespace latticegate::dbconf {

/// In quotes. Bytes that are not UTF-8 become U+FFFD.
[[nodiscard]] std::string toml_string(std::string_view);
/// In quotes only if it needs them.
[[nodiscard]] std::string toml_key(std::string_view);
[[nodiscard]] std::string toml_list(const std::vector<std::string>&);
/// "# " and the text on one line, without a line end.
[[nodiscard]] std::string toml_comment(std::string_view);

/// One entry of [fields], in its shortest form, without a line end.
[[nodiscard]] std::string field_entry(const lattice::Field&, const lattice::Lattice&);

}  // namespace latticegate::dbconf
