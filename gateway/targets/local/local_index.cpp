#include "gateway/targets/local/local_index.hpp"

#include <algorithm>
#include <climits>

#include <fmt/format.h>

#include "base/lists.hpp"

namespace latticegate::targets {
namespace {

/// Names one list of hits. Each search has a ranker of its own, and so a list of its own: the first
/// page of another, which sees the latest harvest, takes nothing from under it.
std::string list_key(const std::string& query_key, const Fetch& fetch) {
    std::string key = query_key;
    if (!fetch.sort.empty())
        key += fmt::format("\n{} {}", merge::to_string(fetch.sort), fmt::ptr(fetch.ranker.get()));
    for (const merge::Narrowing& narrowing : fetch.narrowings) {
        key += fmt::format("\n{}", name_of(narrowing.facet()));
        for (const std::string& value : narrowing.values())
            key += fmt::format(" {}:{}", value.size(), value);
    }
    return key;
}

std::size_t footprint(const catalog::Hits& hits, const catalog::Ranking* ranking) {
    const std::size_t of_sets = (hits.numbers.limit() + hits.searched.limit()) / CHAR_BIT;
    const std::size_t ordered = ranking != nullptr ? ranking->order.size() : 0;
    return of_sets + ordered * sizeof(catalog::RecordNumber);
}

}  // namespace

Batch LocalIndex::page(const lattice::Query& query, const std::string& query_key,
                       const Fetch& fetch, const catalog::Checkpoint& checkpoint) {
    std::vector<std::string> all_warnings = warnings();
    const std::string key = list_key(query_key, fetch);
    const Remembered earlier = recent_.get(key).value_or(Remembered());
    Remembered list = earlier;
    std::optional<Batch> batch;
    if (list.hits && fetch.offset > 0) batch = read(list, fetch, checkpoint);
    while (!batch) {
        auto hits = find(query, fetch.narrowings, checkpoint);
        list = {std::make_shared<const catalog::Hits>(std::move(hits)), nullptr, fetch.ranker};
        batch = read(list, fetch, checkpoint);
    }
    // A count must not take the place of an order that is being paged.
    batch->list_bytes = footprint(*list.hits, list.ranking.get());
    if (fetch.count > 0 || !earlier.ranking) recent_.put(key, list, batch->list_bytes);
    add_each_once(all_warnings, batch->warnings);
    batch->warnings = std::move(all_warnings);
    return std::move(*batch);
}

std::optional<Batch> LocalIndex::read(Remembered& list, const Fetch& fetch,
                                      const catalog::Checkpoint& checkpoint) const {
    const catalog::Hits& hits = *list.hits;
    const std::size_t total = hits.numbers.size();
    // Whoever gets every hit orders and counts them anyway.
    const bool is_whole = fetch.offset == 0 && fetch.count >= total;

    auto ranking = list.ranking;
    if (!ranking && !fetch.sort.empty() && fetch.ranker && fetch.count > 0) {
        const auto keys = is_whole ? std::span<const merge::SortKey>() : fetch.sort;
        auto made = rank(hits, keys, *fetch.ranker, checkpoint);
        if (!made) return std::nullopt;
        ranking = std::make_shared<const catalog::Ranking>(std::move(*made));
        if (!is_whole) list.ranking = ranking;
    }
    if (!ranking) ranking = std::make_shared<const catalog::Ranking>();

    const auto numbers = page_of(hits, *ranking, fetch.offset, fetch.count);
    auto fetched = records(hits, numbers, checkpoint);
    if (!fetched) return std::nullopt;
    Batch batch{.hits = total,
                .records = std::move(fetched->records),
                .advanced = numbers.size(),
                .warnings = std::move(fetched->warnings),
                .index_version = hits.index,
                .is_sorted = ranking->is_sorted,
                .is_narrowed = hits.is_narrowed,
                .word_counts = ranking->word_counts};
    if (fetch.facet_values == 0 || is_whole) return batch;
    auto counted = facets(hits, fetch.facet_values, checkpoint);
    if (!counted) return std::nullopt;
    batch.facets = std::move(*counted);
    return batch;
}

}  // namespace latticegate::targets
