// One order of a pool's clusters, perhaps narrowed. A position that was served never changes.
#pragma once

#include <span>

#include "gateway/search/results/pool.hpp"

namespace latticegate::search {

/// What a database has counted over all its hits.
struct DatabaseCounts {
    std::size_t database = 0;  // Its place in the pool.
    std::vector<merge::HitCounts> facets;
};

/// The pool and the ranker must outlive it.
class ResultList {
public:
    ResultList(ResultPool&, const merge::Ranker&, Arrangement);

    [[nodiscard]] const Arrangement& arrangement() const { return arrangement_; }
    [[nodiscard]] const ResultPool& pool() const { return pool_; }
    /// Whether further records of this database, or of these sources of it, could add to the list.
    [[nodiscard]] bool concerns(const std::string& database,
                                std::span<const std::string> sources) const;

    [[nodiscard]] std::size_t size();
    /// The first positions, which are fixed.
    [[nodiscard]] std::size_t served() const { return served_.size(); }
    /// Fixes the first `count` positions, or as many as there are.
    void serve(std::size_t count);
    /// `position` counts from 0, and is less than size(). Past served(), the answer may change.
    [[nodiscard]] merge::ClusterId at(std::size_t position);
    /// Whether a cluster was added after some position had been fixed.
    [[nodiscard]] bool grew_after_serving() { return served_from_ > 0 && size() > served_from_; }
    /// For a database that gives its hits in the list's order: how many of the first positions
    /// no later record of it can come before.
    [[nodiscard]] std::size_t reach_of(std::size_t database);
    /// Whether a position was fixed while an unread record might have belonged before it.
    [[nodiscard]] bool was_served_early() const { return was_served_early_; }
    void note_served_early() { was_served_early_ = true; }
    /// Frees all but the served positions. The rest is worked out again when it is needed.
    void shrink();

    /// Of its clusters, and of the unread hits that these databases have counted.
    [[nodiscard]] std::vector<FacetCounts> facets(std::size_t limit,
                                                  std::span<const DatabaseCounts>);

private:
    void gather();
    void order();
    [[nodiscard]] bool admits(merge::ClusterId) const;
    void add_unread(const DatabaseCounts&, merge::FacetCounter&) const;

    ResultPool& pool_;
    const merge::Ranker& ranker_;
    Arrangement arrangement_;
    std::vector<merge::ClusterId> served_;
    std::vector<bool> is_served_;              // By cluster.
    std::vector<merge::ClusterId> waiting_;    // Once ordered, the best last.
    std::vector<std::vector<bool>> admitted_;  // By narrowing, then by record.
    std::size_t gathered_ = 0, ordered_ = 0;   // The records that the pool had then.
    std::size_t served_from_ = 0;              // The size when the first position was fixed.
    bool was_served_early_ = false;
};

}  // namespace latticegate::search
