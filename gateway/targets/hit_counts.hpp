// Takes what a server has counted for the facets that its database's file names.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "dbconf/database.hpp"
#include "gateway/merge/facets.hpp"
#include "gateway/protocols/facet_counts.hpp"

namespace latticegate::targets {

/// `index_of` gives the name under which the server sends the counts of a native field. Their terms
/// must be UTF-8. A facet is left out unless it has usable terms.
[[nodiscard]] std::vector<merge::HitCounts> hit_counts_of(
    std::span<const protocols::FacetCounts> sent, const dbconf::Database&, std::size_t hits,
    std::size_t most, const std::function<std::string(const std::string&)>& index_of);

}  // namespace latticegate::targets
