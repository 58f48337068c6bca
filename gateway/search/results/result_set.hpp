// Runs one search in rounds, for as many pages as are asked of it.
//
// A round takes the next window from each database that has more. It closes when all have answered,
// and takes their records in the order of the databases, so the order of arrival does not matter.
// Only a database that has used a third of the time left is no longer waited for: the others go on
// to further rounds, and its records join the round that is open when they come.
#pragma once

#include <atomic>
#include <list>
#include <mutex>

#include "base/lru_cache.hpp"
#include "gateway/search/cluster/replica.hpp"
#include "gateway/search/results/list.hpp"

namespace latticegate::search {

struct SearchLimits {
    net::Clock::duration deadline{};
    net::Clock::duration soft_deadline{};  // 0: none.
    std::size_t rounds = 0;                // For one page, not counting those that add to it.
    std::size_t bytes = SIZE_MAX;          // A set that holds more fetches no more.
    bool is_planned_later = false;         // By plan_next(), and not when the set is made.
};

class ResultSet : public std::enable_shared_from_this<ResultSet> {
public:
    using Done = std::function<void(Answer)>;

    ResultSet(net::Strand, const std::vector<std::shared_ptr<const Backend>>&,
              const std::shared_ptr<const Question>&, SearchLimits, Sharing = {});
    ResultSet(const ResultSet&) = delete;
    ResultSet& operator=(const ResultSet&) = delete;
    ~ResultSet() { stop_.request_stop(); }

    /// Until it is, no page may be asked for. Any thread may call these three.
    [[nodiscard]] bool is_planned() const { return is_planned_; }
    /// Plans for one more database, on the caller's thread.
    void plan_next();
    [[nodiscard]] net::Deadline deadline_of(const Request&) const;

    /// The request's query and databases are taken to be the set's. Any thread may call it. `done`
    /// runs on the set's strand. So does `outdated`, if it is set, and instead of `done`, when the
    /// other gateways have gone on with a different set. Without it, this set goes on alone.
    void page(const Request&, Done done, net::Job outdated = {});
    /// A set for the same search that has fetched nothing. Any thread may call it.
    [[nodiscard]] std::shared_ptr<ResultSet> afresh() const;
    [[nodiscard]] bool is_shared() const { return replica_ != nullptr; }
    /// Whether any database has failed. Any thread may call it.
    [[nodiscard]] bool has_failure() const { return has_failure_; }
    void find(ResultKey, std::function<void(std::optional<Result>)> done);
    [[nodiscard]] const std::vector<std::string>& databases() const { return pool_.databases(); }
    [[nodiscard]] const auto& backends() const { return backends_; }
    /// Those of its databases when it was made. See versions_of().
    [[nodiscard]] const std::string& versions() const { return versions_; }
    /// An estimate of the memory held. Any thread may call it.
    [[nodiscard]] std::size_t bytes() const { return bytes_; }
    using Watcher = std::function<void(std::size_t bytes)>;
    /// Calls the watcher, for as long as it lives, whenever the set has grown. Any thread may call
    /// it.
    void watch_growth(const std::shared_ptr<const Watcher>&);
    /// Differs for other records, or the same in another order. Any thread may call it.
    [[nodiscard]] std::uint64_t fingerprint() const { return fingerprint_; }

private:
    friend class Replica;

    /// The first round as far as it has come, apart from the set, which takes it only as a whole.
    struct Preview {
        ResultPool pool;
        std::vector<std::size_t> arrivals_seen;  // For each source.
    };
    /// Of a follower's waiter that is past its soft deadline.
    enum class PageRequest : std::uint8_t { none, sent, granted };
    struct Waiter {
        Request request;
        std::shared_ptr<ResultList> list;
        std::size_t first = 0, end = 0;  // Positions from 0; `end` is past the page.
        net::Deadline deadline;
        Done done;
        std::size_t rounds = 0;
        std::size_t size_before_round = 0;
        net::Deadline soft_deadline = net::Deadline::max();
        std::shared_ptr<void> on_leaving;  // Makes a step when its client leaves.
        std::shared_ptr<Preview> preview;
        net::Clock::time_point next_preview;
        bool has_news = true;  // Since the last preview.
        PageRequest page_request = PageRequest::none;
    };
    enum class Need : std::uint8_t { nothing, arrivals, round };

    [[nodiscard]] std::shared_ptr<ResultList> list_for(const Arrangement&);
    void enter(Waiter);
    void step();
    [[nodiscard]] bool follows() const { return replica_ && replica_->follows(); }
    void close_round();
    void add(std::vector<std::vector<FilteredRecord>> round, Event);
    void tell_watchers();
    void serve(ResultList&, std::size_t count);
    /// Does what a copy of the set did. Throws Error if that cannot be done, or only a part.
    void replay(Event);
    /// Closes the round and fixes positions for a waiter in another gateway.
    void grant(const Event& page_request);
    void start_round(const Waiter&);
    [[nodiscard]] Need need_of(Waiter&, net::Clock::time_point now);
    [[nodiscard]] Need need_of_follower(Waiter&, net::Clock::time_point now);
    [[nodiscard]] static bool page_has_grown(const Waiter&);
    [[nodiscard]] static bool is_old_page(const Waiter&);
    void serve_earlier_pages(const Waiter&);
    /// Whether it holds of a source that could add to the waiter's list.
    [[nodiscard]] bool any_for(const Waiter&, bool (*test)(const Source&)) const;
    [[nodiscard]] std::size_t estimate(const Waiter&) const;
    /// With `fixed`, the page's positions are served.
    [[nodiscard]] Answer answer(const Waiter&, ResultList&, bool fixed, net::Clock::time_point now);
    void show_preview(Waiter&, net::Clock::time_point now);
    void set_alarm(net::Clock::time_point now);

    net::Strand strand_;
    SearchLimits limits_;
    std::shared_ptr<const Question> question_;
    std::vector<std::shared_ptr<const Backend>> backends_;
    std::string versions_;
    std::unique_ptr<Replica> replica_;  // Null unless gateways share the set.
    std::vector<Source> sources_;
    ResultPool pool_;
    LruCache<std::string, std::shared_ptr<ResultList>> lists_;  // By their arrangement.
    std::list<Waiter> waiters_;
    net::Timer alarm_;
    net::Deadline alarm_time_;
    std::stop_source stop_;
    std::atomic<std::size_t> bytes_ = 0;
    std::atomic<std::uint64_t> fingerprint_ = 0;
    std::atomic<bool> has_failure_ = false, is_planned_ = false;
    std::mutex planning_;  // Guards sources_ until the set is planned.
    std::mutex watching_;  // Guards the next.
    std::vector<std::weak_ptr<const Watcher>> watchers_;
};

}  // namespace latticegate::search
