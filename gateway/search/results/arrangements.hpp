// The lists of one result set, by their sort and narrowings.
#pragma once

#include <unordered_map>

#include "base/lru_cache.hpp"
#include "gateway/search/results/list.hpp"

namespace latticegate::search {

/// Equal for arrangements that make the same list. Empty for all results by relevance.
[[nodiscard]] std::string key_of(const Arrangement&);

/// A list that has served a position is never dropped, or its next page could repeat its last.
/// One that has not been asked for lately gives up its working memory, and gathers it again if a
/// request still waits for it. The pool and the ranker must outlive it. For one thread at a time.
class Arrangements {
public:
    Arrangements(ResultPool& pool, const merge::Ranker& ranker) : pool_(pool), ranker_(ranker) {}

    [[nodiscard]] std::shared_ptr<ResultList> list_for(const Arrangement&);
    /// As ResultList::serve(). Returns whether that fixed any position.
    bool serve(ResultList&, std::size_t count);
    /// Of the lists and their served positions.
    [[nodiscard]] std::size_t bytes() const { return bytes_; }

private:
    static constexpr std::size_t most_in_use = 32;

    void put_aside(const std::string& key);

    ResultPool& pool_;
    const merge::Ranker& ranker_;
    std::unordered_map<std::string, std::shared_ptr<ResultList>> lists_;
    std::size_t bytes_ = 0;
    LruCache<std::string, std::shared_ptr<void>> in_use_{
        {.count = most_in_use}};  // Each value's end puts its list aside.
};

}  // namespace latticegate::search
