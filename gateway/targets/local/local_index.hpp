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

    /// The hits of recent queries are remembered, so that a harvest moves none of their positions.
    /// A page from the first position always sees the index as it is. `key` names the query.
    [[nodiscard]] Batch page(const lattice::Query&, const std::string& key, std::size_t offset,
                             std::size_t count, const catalog::Checkpoint&);

    [[nodiscard]] virtual std::vector<catalog::Word> words(const catalog::WordRange&,
                                                           const catalog::Checkpoint&) const = 0;

private:
    static constexpr std::size_t queries_remembered = 16;

    /// What every search is to be told. Throws if the index cannot be searched.
    [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;
    [[nodiscard]] virtual catalog::Hits find(const lattice::Query&,
                                             const catalog::Checkpoint&) const = 0;
    /// Nothing if the hits are of an index that has been replaced.
    [[nodiscard]] virtual std::optional<catalog::Fetched> records(
        const catalog::Hits&, std::size_t offset, std::size_t count,
        const catalog::Checkpoint&) const = 0;

    LruCache<std::string, std::shared_ptr<const catalog::Hits>> recent_{
        {.count = queries_remembered}};
};

}  // namespace latticegate::targets
