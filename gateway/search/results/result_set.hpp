// Runs one search in rounds, for as many pages as are asked of it.
//
// A round takes more records from the databases that the page needs. It closes when all have
// answered, and takes their records in the order of the databases, so the order of arrival does not
// matter. Only a database that has used a third of the time left is no longer waited for: the
// others go on to further rounds, and its records join the round that is open when they come.
//
// This class only carries out what paging.hpp decides, on the contents of contents.hpp.
#pragma once

#include <atomic>
#include <list>
#include <mutex>

#include "gateway/search/results/contents.hpp"

namespace latticegate::search {

/// Any thread may call its public functions.
class ResultSet final : public std::enable_shared_from_this<ResultSet>, private SharedSet {
public:
    using Done = std::function<void(Answer)>;
    using Watcher = std::function<void(std::size_t bytes)>;

    ResultSet(std::shared_ptr<Scheduler>, const std::vector<std::shared_ptr<const Backend>>&,
              const std::shared_ptr<const Question>&, SearchLimits, MakeSharing = {});
    ResultSet(const ResultSet&) = delete;
    ResultSet& operator=(const ResultSet&) = delete;
    ~ResultSet() { stop_.request_stop(); }

    /// Until it is, no page may be asked for.
    [[nodiscard]] bool is_planned() const { return is_planned_; }
    /// Plans for one more database, on the caller's thread.
    void plan_next();
    [[nodiscard]] net::Deadline deadline_of(const Request&) const;

    /// The request's query and databases are taken to be the set's. `done` runs on the scheduler,
    /// and what it throws costs no other request. `outdated` runs there instead, and must not
    /// throw, when the other gateways have gone on with a different set. Without it, this set goes
    /// on alone.
    void page(const Request&, Done done, net::Job outdated = {});
    void find(ResultKey, std::function<void(std::optional<Result>)> done);
    /// A set for the same search that has fetched nothing.
    [[nodiscard]] std::shared_ptr<ResultSet> afresh() const;

    [[nodiscard]] const std::vector<std::shared_ptr<const Backend>>& backends() const override {
        return contents_.backends();
    }
    /// Those of its databases when it was made. See versions_of().
    [[nodiscard]] const std::string& versions() const { return versions_; }
    /// What its databases were asked to do. See pushed_down().
    [[nodiscard]] const Arrangement& arrangement() const {
        return contents_.question()->arrangement;
    }
    [[nodiscard]] bool is_shared() const { return make_sharing_ != nullptr; }

    // As of the last step.
    [[nodiscard]] bool has_failure() const { return has_failure_; }
    /// Of the databases that failed before they gave any record.
    [[nodiscard]] Failures failures() const;
    /// It has every hit of every database, and so the right records for any arrangement.
    [[nodiscard]] bool is_whole() const { return is_whole_; }
    [[nodiscard]] std::size_t bytes() const { return bytes_; }
    [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_; }
    /// Calls the watcher, for as long as it lives, whenever the set has grown.
    void watch_growth(const std::shared_ptr<const Watcher>&);

private:
    /// A request that has not been answered.
    struct Waiter {
        Request request;
        PageGoal goal;
        Done done;
        std::shared_ptr<ResultList> list;
        std::shared_ptr<void> on_leaving;  // Makes a step when its client leaves.
        std::shared_ptr<SetContents::Preview> preview;
        net::Clock::time_point next_preview;
        bool has_news = true;  // Since the last preview.
    };

    [[nodiscard]] Scheduler& scheduler() const override { return *scheduler_; }
    [[nodiscard]] std::shared_ptr<void> lease() override { return shared_from_this(); }
    void replay(Event) override;
    void grant(const Event& page_request) override { contents_.grant(page_request); }
    void step() override;

    void admit(Waiter, net::Job outdated);
    void enter(Waiter);
    /// Decides for the waiter, and does all of that but to answer or to fetch.
    [[nodiscard]] Decision::Action advance(Waiter&, net::Clock::time_point now);
    /// Fixes the page, and returns the job that hands it over.
    [[nodiscard]] net::Job finish(Waiter&, net::Clock::time_point now);
    void show_preview(Waiter&, net::Clock::time_point now);
    void start_round(const std::vector<Waiter*>& wanting);
    [[nodiscard]] std::function<void(Source::Job)> way_back_for(std::size_t source);
    void publish_figures();
    void set_alarm(net::Clock::time_point now);

    const std::shared_ptr<Scheduler> scheduler_;
    const SearchLimits limits_;
    const std::string versions_;
    const MakeSharing make_sharing_;
    const std::unique_ptr<Sharing> sharing_;
    SetContents contents_;

    std::list<Waiter> waiters_;
    Scheduler::Alarm alarm_;
    net::Deadline alarm_time_;
    std::stop_source stop_;  // Of the fetches in flight.

    std::atomic<std::size_t> bytes_ = 0;
    std::atomic<std::uint64_t> fingerprint_ = 0;
    std::atomic<bool> has_failure_ = false, is_whole_ = false, is_planned_ = false;
    std::mutex planning_;          // Guards the contents until the set is planned.
    mutable std::mutex watching_;  // Guards the next two.
    Failures failures_;
    std::vector<std::weak_ptr<const Watcher>> watchers_;
};

}  // namespace latticegate::search
