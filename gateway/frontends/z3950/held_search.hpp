// Keeps the records of result sets for all Z39.50 sessions, within one bound on their memory.
#pragma once

#include "base/lru_cache.hpp"
#include "gateway/search/search.hpp"

namespace latticegate::frontends::z3950 {

class HeldSearch;
using HeldSearches = LruCache<const HeldSearch*, search::Search>;

/// A session's claim on one search, which lapses when others need the memory. Any thread may use
/// it.
class HeldSearch {
public:
    explicit HeldSearch(std::shared_ptr<HeldSearches> all) : all_(std::move(all)) {}
    HeldSearch(const HeldSearch&) = delete;
    HeldSearch& operator=(const HeldSearch&) = delete;
    ~HeldSearch() { release(); }

    void release() const { all_->erase(this); }

    /// Nothing if it has given way. Counts as a use.
    [[nodiscard]] std::optional<search::Search> find() const { return all_->get(this); }

    /// Call it whenever the search has grown. `most_bytes` is for the searches of all sessions.
    void keep(const search::Search& search, std::size_t most_bytes) const {
        all_->set_bounds({.bytes = most_bytes});
        all_->put(this, search, search.bytes());
    }

private:
    std::shared_ptr<HeldSearches> all_;
};

}  // namespace latticegate::frontends::z3950
