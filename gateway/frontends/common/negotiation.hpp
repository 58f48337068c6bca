// Chooses a format by the Accept header.
#pragma once

#include "gateway/sparql/results.hpp"

namespace latticegate::frontends {

/// From 0 to 1, by the most specific range that covers the type. An empty header accepts all.
[[nodiscard]] double quality_of(std::string_view accept, std::string_view media_type);

/// The best by quality; among equals one that the header names, and then the first. Null if the
/// header accepts none.
[[nodiscard]] const sparql::Format* negotiate(std::string_view accept,
                                              std::span<const sparql::Format>);

}  // namespace latticegate::frontends
