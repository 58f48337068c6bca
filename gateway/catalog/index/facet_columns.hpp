// Narrows and counts records by the columns of their facets. For this folder only.
#pragma once

#include <span>
#include <vector>

#include "gateway/catalog/index/lookup.hpp"
#include "gateway/merge/facets.hpp"

namespace latticegate::catalog {

/// Keeps the records that meet every narrowing. One by `database` names sources, and is passed over
/// by an index that has none. The index must have its listing.
[[nodiscard]] RecordSet narrow(const Index&, std::span<const merge::Narrowing>, RecordSet);

/// For each facet that the index has, the `most` commonest values among the hits, in the order of
/// merge::FacetCounter::top. Of `database` it gives all.
[[nodiscard]] std::vector<merge::HitCounts> count_facets(const Index&, const RecordSet& hits,
                                                         std::size_t most);

}  // namespace latticegate::catalog
