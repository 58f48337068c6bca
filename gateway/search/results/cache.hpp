// Keeps recent result sets by their normalised request, within a time and a memory bound.
#pragma once

#include <mutex>

#include "base/lru_cache.hpp"
#include "gateway/search/results/result_set.hpp"

namespace latticegate::search {

/// With a lifetime of 0, it has a set only until that first answers, so that identical searches in
/// flight still share one. Any thread may use it. A set that leaves it lives on while a request
/// waits for it.
class ResultCache {
public:
    ResultCache(std::chrono::seconds lifetime, std::size_t max_bytes);

    /// A first page takes only a set that is younger than the lifetime. A later page takes one
    /// that was used within it, so that a long walk through the pages keeps its order.
    [[nodiscard]] std::shared_ptr<ResultSet> find(const std::string& key, bool first_page,
                                                  net::Clock::time_point now);
    /// Returns the set to use: `set`, unless another thread has just added one.
    [[nodiscard]] std::shared_ptr<ResultSet> add(const std::string& key,
                                                 std::shared_ptr<ResultSet> set,
                                                 net::Clock::time_point now);
    /// Keeps the set of `key` under `other_key` too, with the same age.
    void share(const std::string& key, const std::string& other_key, net::Clock::time_point now);
    void clear() { sets_.clear(); }
    /// Drops the set of this key, if it is `set`.
    void forget(const std::string& key, const std::shared_ptr<ResultSet>& set);
    /// Takes note of a set's growth and of the results that it showed, and drops the least recently
    /// used sets until all fit.
    void note_page(const std::string& key, const std::shared_ptr<ResultSet>&, const Answer&);
    /// A set that lately showed the result of this id, if one is still held. It may be mistaken.
    [[nodiscard]] std::shared_ptr<ResultSet> set_that_showed(const std::string& id);

private:
    struct Entry {
        std::shared_ptr<ResultSet> set;
        net::Clock::time_point made;
        bool operator==(const Entry& other) const { return set == other.set; }
    };

    std::chrono::seconds lifetime_;
    LruCache<std::string, Entry> sets_;
    std::mutex mutex_;                              // Guards the next.
    std::vector<std::weak_ptr<ResultSet>> showed_;  // By the hash of an id; the latest wins.
};

}  // namespace latticegate::search
