// CQL in both directions: text to Query, and NativeQuery to text.
#pragma once

#include "lattice/query.hpp"

namespace latticegate::protocols {

struct SortKey {
    std::string index;  // As the client wrote it.
    std::optional<bool> descending;
};

struct ParsedQuery {
    lattice::Query query;
    std::vector<SortKey> sort;
};

/// Throws Error with the fault that the client should be told.
[[nodiscard]] ParsedQuery parse_cql(const lattice::Lattice&, std::string_view text);

/// `version` is SRU's, which decides the version of CQL. With `bare_words`, "=" stands for `all`.
[[nodiscard]] std::string to_cql(const lattice::NativeQuery&, std::string_view version,
                                 bool bare_words = false);

}  // namespace latticegate::protocols
