// What a result set holds: how far each database has been read, the records, and their lists.
#pragma once

#include <span>

#include "gateway/search/results/arrangements.hpp"
#include "gateway/search/results/paging.hpp"
#include "gateway/search/results/sharing.hpp"

namespace latticegate::search {

/// It starts no work and keeps no request. Belongs to its set's scheduler once all is planned.
class SetContents {
public:
    /// The first round as far as it has come, apart from the set, which takes it only as a whole.
    struct Preview {
        ResultPool pool;
        std::vector<std::size_t> records_seen;  // For each source.
    };

    /// Plans nothing. The sharing and the clock must outlive it.
    SetContents(std::vector<std::shared_ptr<const Backend>>, std::shared_ptr<const Question>,
                Sharing&, const Scheduler& clock);

    /// These two never change, so any thread may call them.
    [[nodiscard]] const std::vector<std::shared_ptr<const Backend>>& backends() const {
        return backends_;
    }
    [[nodiscard]] const std::shared_ptr<const Question>& question() const { return question_; }

    [[nodiscard]] bool is_planned() const { return sources_.size() == backends_.size(); }
    void plan_next();
    /// One for each backend, in their order.
    [[nodiscard]] std::span<Source> sources() { return sources_; }
    [[nodiscard]] std::span<const Source> sources() const { return sources_; }

    [[nodiscard]] std::shared_ptr<ResultList> list_for(const Arrangement& arrangement) {
        return lists_.list_for(arrangement);
    }
    /// `facet_values` are those that the request wants.
    [[nodiscard]] ListState state_of(ResultList&, std::size_t facet_values = 0) const;
    [[nodiscard]] bool is_in_round(std::size_t source, RoundPlan::Whom, const PageGoal&,
                                   ResultList&) const;
    /// An estimate of the memory held.
    [[nodiscard]] std::size_t bytes() const;
    /// Differs for other records, or the same in another order.
    [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_; }
    [[nodiscard]] std::optional<Result> find(const ResultKey&) const;

    /// Takes what has arrived, in the order of the databases. A follower takes nothing.
    void close_round();
    /// Fixes the list's first `count` positions, or as many as there are.
    void serve(ResultList&, std::size_t count);
    /// Does what the leader did. Throws Error if that cannot be done, or only a part.
    void replay(Event);
    /// Does what a follower has asked for, and records that even if nothing changes.
    void grant(const Event& page_request);

    /// The page as it is now. Its positions are not fixed by this.
    [[nodiscard]] Answer page(const Request&, const PageGoal&, ResultList&,
                              net::Clock::time_point now) const;
    /// The same, but with what has arrived of a first round that is still open. `so_far` is the
    /// caller's to keep between calls.
    [[nodiscard]] Answer preview(const Request&, const PageGoal&, ResultList&,
                                 std::shared_ptr<Preview>& so_far,
                                 net::Clock::time_point now) const;

private:
    using Round = std::vector<std::vector<FilteredRecord>>;  // By source.

    [[nodiscard]] bool concerns(const ResultList&, std::size_t source) const;
    /// Whether the source's unread hits all follow its last record in this list.
    [[nodiscard]] bool is_sorted_for(const ResultList&, std::size_t source) const;
    [[nodiscard]] std::vector<FacetCounts> facets(ResultList&, std::size_t limit) const;
    /// As serve(), without a record of it. Returns whether that fixed any position.
    bool fix(ResultList&, std::size_t count);
    void add(Round, Event);
    void replay_round(Event);

    const std::vector<std::shared_ptr<const Backend>> backends_;
    const std::shared_ptr<const Question> question_;
    Sharing& sharing_;
    const Scheduler& clock_;
    std::vector<Source> sources_;
    ResultPool pool_;
    Arrangements lists_;
    std::uint64_t fingerprint_ = 0;
};

}  // namespace latticegate::search
