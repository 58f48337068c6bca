#include "gateway/targets/local/snapshot.hpp"

#include <algorithm>

#include "gateway/targets/local/stored.hpp"

namespace latticegate::targets::file {
namespace {

constexpr std::size_t queries_remembered = 16;

}  // namespace

Batch Snapshot::page(const lattice::Query& query, std::size_t offset, std::size_t count,
                     const catalog::Checkpoint& checkpoint) {
    Hits hits = remembered(query);
    if (!hits) {
        hits = std::make_shared<Hits::element_type>(index_.catalog->find(query, checkpoint));
        remember(query, hits);
    }
    const auto rest = std::span(*hits).subspan(std::min(offset, hits->size()));
    Batch batch{.hits = hits->size(), .advanced = std::min(count, rest.size())};
    batch.records = index_.catalog->records(rest.first(batch.advanced), checkpoint);
    // Any of the unreadable records might have been a hit, so every search is told, once.
    if (offset == 0) batch.warnings = index_.warnings;
    return batch;
}

TermList Snapshot::terms(const catalog::WordRange& range,
                         const catalog::Checkpoint& checkpoint) const {
    return to_term_list(index_.catalog->words(range, checkpoint));
}

Snapshot::Hits Snapshot::remembered(const lattice::Query& query) {
    const std::lock_guard lock(mutex_);
    const auto found = std::find_if(recent_.begin(), recent_.end(),
                                    [&query](const auto& entry) { return entry.first == query; });
    if (found == recent_.end()) return nullptr;
    recent_.splice(recent_.begin(), recent_, found);
    return found->second;
}

void Snapshot::remember(const lattice::Query& query, const Hits& hits) {
    const std::lock_guard lock(mutex_);
    recent_.emplace_front(query, hits);
    if (recent_.size() > queries_remembered) recent_.pop_back();
}

}  // namespace latticegate::targets::file
