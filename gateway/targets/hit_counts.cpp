#include "gateway/targets/hit_counts.hpp"

#include <utility>

namespace latticegate::targets {

std::vector<merge::HitCounts> hit_counts_of(
    std::span<const protocols::FacetCounts> sent, const dbconf::Database& database,
    std::size_t hits, std::size_t most,
    const std::function<std::string(const std::string&)>& index_of) {
    std::vector<merge::HitCounts> facets;
    for (const auto& [name, field] : database.facet_fields) {
        auto terms = usable_terms(sent, index_of(field), name, hits, most);
        if (terms.empty()) continue;
        merge::HitCounts counts{.facet = merge::parse_facet(name)};
        counts.values.reserve(terms.size());
        for (auto& [value, count] : terms) counts.values.push_back({std::move(value), count});
        facets.push_back(std::move(counts));
    }
    return facets;
}

}  // namespace latticegate::targets
