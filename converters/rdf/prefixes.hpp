// The prefixes that users need not declare.
#pragma once

#include "converters/rdf/term.hpp"

namespace latticegate::converters::rdf {

/// Without "schema": data has it with http and with https, and the wrong one would find nothing.
[[nodiscard]] std::span<const Prefix> common_prefixes();

}  // namespace latticegate::converters::rdf
