// Generates the XSLT that reads a database's own XML, and finds its mappings in it again.
#pragma once

#include <string_view>

#include "gateway/mapper/edit/draft.hpp"

namespace latticegate::mapper {

/// It gives the simple form of docs/guides/stylesheets.md. Paths match by local names, so
/// namespaces do not matter. Each attribute must be an XML name. Throws Error(bad_parameter) for a
/// bad path.
[[nodiscard]] std::string path_stylesheet(const Mappings&);

/// Empty for a text that path_stylesheet() did not write.
[[nodiscard]] Mappings mappings_in_stylesheet(std::string_view text);

}  // namespace latticegate::mapper
