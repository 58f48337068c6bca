// A handle to one result set.
#pragma once

#include "gateway/search/answer.hpp"

namespace latticegate::search {

class PathMask;
class ResultSet;
struct Core;

/// One result set, which lives at least as long as this does. Copies are the same search, and any
/// thread may use one. Each `done` is called once, on a thread of the runtime, by the deadline.
class Search {
public:
    /// `mask` may be null.
    Search(std::shared_ptr<Core> core, std::string key, std::shared_ptr<ResultSet> set,
           std::shared_ptr<const PathMask> mask);

    /// Only the start, count, arrangement and what follows them in the request count. Throws Error
    /// for a bad one. A start past the end gives no results.
    void page(const Request&, std::function<void(Answer)> done) const;
    /// Whether it has fetched, or will fetch, the right records for this arrangement. If not, it
    /// lists only those that it has, and Gateway::open() gives a better search.
    [[nodiscard]] bool suits(const Arrangement&) const;
    /// The result that holds the record of this id, among those fetched so far.
    void find(const std::string& id, std::function<void(std::optional<Result>)> done) const;
    /// An estimate of the memory that the set holds.
    [[nodiscard]] std::size_t bytes() const;
    /// Calls `grown` with that whenever the set grows, for whomever, as long as the result is kept.
    [[nodiscard]] std::shared_ptr<const void> watch_growth(
        std::function<void(std::size_t)> grown) const;
    /// Differs for other records, or the same in another order.
    [[nodiscard]] std::uint64_t fingerprint() const;
    [[nodiscard]] std::shared_ptr<const ResultSet> result_set() const;

private:
    struct Hold;

    std::shared_ptr<Hold> hold_;
};

/// Throws Error(start_out_of_range) if no search can have the position that is asked for.
void check_start(const Request&);

}  // namespace latticegate::search
