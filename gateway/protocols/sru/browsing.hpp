// Reads the parameters of SRU that ask for terms rather than records: scan clauses and facets.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lattice/lattice.hpp"

namespace latticegate::protocols::sru {

using Parameters = std::vector<std::pair<std::string, std::string>>;

struct ScanClause {
    lattice::AttributeId attribute = lattice::attr::top;
    std::string term;  // Empty for the start of the list.
    bool whole_values = false;
};

/// Throws Error with the fault that the client should be told.
[[nodiscard]] ScanClause parse_scan_clause(const lattice::Lattice&, std::string_view);

struct FacetRequest {
    struct Limit {
        std::string index;  // As the client wrote it. Empty: every index that has no limit.
        std::size_t terms = 0;
    };

    std::vector<Limit> limits;  // None if no facets are asked for.
    std::size_t start = 1;
    bool alphabetic = false;  // Else by count.
    bool ascending = false;
};

/// Reads facetLimit, facetLimit:INDEX, facetStart and facetSort. Throws Error(bad_parameter).
[[nodiscard]] FacetRequest read_facet_request(const Parameters&);

}  // namespace latticegate::protocols::sru
