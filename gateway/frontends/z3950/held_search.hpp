// Keeps the records of result sets for all Z39.50 sessions, within one bound on their memory.
#pragma once

#include "base/lru_cache.hpp"
#include "gateway/search/search.hpp"

namespace latticegate::frontends::z3950 {

class HeldSearch;

struct WatchedSearch {
    search::Search search;
    std::shared_ptr<const void> watch;  // Other clients may share the set, and make it grow.
};
using HeldSearches = LruCache<const HeldSearch*, WatchedSearch>;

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
    [[nodiscard]] std::optional<search::Search> find() const {
        const std::optional<WatchedSearch> held = all_->get(this);
        return held ? std::optional(held->search) : std::nullopt;
    }

    /// `most_bytes` is for the searches of all sessions.
    void keep(const search::Search& search, std::size_t most_bytes) const {
        all_->set_bounds({.bytes = most_bytes});
        auto watch =
            search.watch_growth([weak = std::weak_ptr(all_), key = this](std::size_t bytes) {
                if (const auto all = weak.lock()) all->resize(key, bytes);
            });
        all_->put(this, {search, std::move(watch)}, search.bytes());
    }

private:
    std::shared_ptr<HeldSearches> all_;
};

}  // namespace latticegate::frontends::z3950
