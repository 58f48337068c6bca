#include "gateway/targets/local/local_index.hpp"

#include <algorithm>

#include "base/lists.hpp"

namespace latticegate::targets {

Batch LocalIndex::page(const lattice::Query& query, const std::string& key, std::size_t offset,
                       std::size_t count, const catalog::Checkpoint& checkpoint) {
    Batch batch{.warnings = warnings()};
    auto hits = offset > 0 ? recent_.get(key).value_or(nullptr) : nullptr;
    std::optional<catalog::Fetched> fetched;
    if (hits) fetched = records(*hits, offset, count, checkpoint);
    while (!fetched) {
        hits = std::make_shared<const catalog::Hits>(find(query, checkpoint));
        recent_.put(key, hits);
        fetched = records(*hits, offset, count, checkpoint);
    }
    const std::size_t total = hits->numbers.size();
    batch.hits = total;
    batch.advanced = std::min(count, total - std::min(offset, total));
    batch.index_version = hits->index;
    batch.records = std::move(fetched->records);
    add_each_once(batch.warnings, fetched->warnings);
    return batch;
}

}  // namespace latticegate::targets
