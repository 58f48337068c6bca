// An index of the gateway's own, read a page at a time: that of a file, or the union catalogue.
#pragma once

#include "base/lru_cache.hpp"
#include "gateway/catalog/union/union_catalog.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::targets {

/// Any thread may use it. Its calls block, and throw Error.
class LocalIndex {
public:
    virtual ~LocalIndex() = default;

    /// The hits of recent queries are remembered with their order, so that later pages are cheap
    /// and a harvest moves none of their positions. A page from the first position always sees the
    /// index as it is. The query is that of the fetch, and `query_key` names it.
    [[nodiscard]] Batch page(const lattice::Query&, const std::string& query_key, const Fetch&,
                             const catalog::Checkpoint&);

    [[nodiscard]] virtual std::vector<catalog::Word> words(const catalog::WordRange&,
                                                           const catalog::Checkpoint&) const = 0;

private:
    /// A query's hits, and their order once a page has needed it.
    struct Remembered {
        std::shared_ptr<const catalog::Hits> hits;
        std::shared_ptr<const catalog::Ranking> ranking;
        /// Its address is in the key, so it is kept from being freed and that from being reused.
        std::shared_ptr<const merge::Ranker> ranker;
    };

    static constexpr LruBounds remembered_bounds{.count = 64, .bytes = std::size_t{32} << 20U};

    /// Nothing if the hits are of an index that has been replaced. It may add their order.
    [[nodiscard]] std::optional<Batch> read(Remembered&, const Fetch&,
                                            const catalog::Checkpoint&) const;

    /// What every search is to be told. Throws if the index cannot be searched.
    [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;
    // As those of catalog::UnionCatalog.
    [[nodiscard]] virtual catalog::Hits find(const lattice::Query&,
                                             std::span<const merge::Narrowing>,
                                             const catalog::Checkpoint&) const = 0;
    [[nodiscard]] virtual std::optional<catalog::Ranking> rank(
        const catalog::Hits&, std::span<const merge::SortKey>, const merge::Ranker&,
        const catalog::Checkpoint&) const = 0;
    [[nodiscard]] virtual std::optional<std::vector<merge::HitCounts>> facets(
        const catalog::Hits&, std::size_t most, const catalog::Checkpoint&) const = 0;
    [[nodiscard]] virtual std::optional<catalog::Fetched> records(
        const catalog::Hits&, std::span<const catalog::RecordNumber>,
        const catalog::Checkpoint&) const = 0;

    LruCache<std::string, Remembered> recent_{remembered_bounds};
};

}  // namespace latticegate::targets
