// A server's own facet counts: as it sends them in either protocol, and as they can be used.
#pragma once

#include <cstddef>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::protocols {

struct FacetTerm {
    std::string value;
    std::size_t count = 0;

    bool operator==(const FacetTerm&) const = default;
};

struct FacetCounts {
    std::string index;  // A CQL index, or the value of a use attribute.
    std::vector<FacetTerm> terms;
};

/// What a server sent for `index`, as values of the facet that a database file calls `facet`:
/// trimmed and in NFC, a year as its four digits, a subject as its main heading, the commonest
/// first, and `most` at most. The terms must be UTF-8. Empty if it sent none, or counts that cannot
/// be those of `hits` records.
[[nodiscard]] std::vector<FacetTerm> usable_terms(std::span<const FacetCounts> sent,
                                                  std::string_view index, std::string_view facet,
                                                  std::size_t hits, std::size_t most);

}  // namespace latticegate::protocols
