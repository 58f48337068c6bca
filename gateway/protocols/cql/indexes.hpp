// Context sets, and the attributes that their indexes name.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lattice/lattice.hpp"

namespace latticegate::protocols::cql {

/// The context set of the names that have no prefix: `lattice.title` is `title`.
inline constexpr std::string_view own_prefix = "lattice";

struct IndexName {
    std::string prefix;  // In lower case. Empty if there is none.
    std::string name;
};
[[nodiscard]] IndexName split_index(std::string_view index);

/// The prefixes that a lattice answers to, `own_prefix` first.
[[nodiscard]] std::vector<std::string> prefixes_of(const lattice::Lattice&);
/// The registered identifier of a prefix's context set, or else one of the gateway's own.
[[nodiscard]] std::string set_identifier(std::string_view prefix);

/// An index under its usual prefix, given the identifier that the query bound it to, if any.
/// Throws Error(unsupported_context_set).
[[nodiscard]] std::string usual_name(const lattice::Lattice&, std::string_view index,
                                     std::string_view identifier);
/// Throws Error: unsupported_context_set or unsupported_index, with a suggestion.
[[nodiscard]] lattice::AttributeId find_index(const lattice::Lattice&, std::string_view index);

}  // namespace latticegate::protocols::cql
