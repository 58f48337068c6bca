// One database's part in a result set: how far it has been read, and how it has fared.
#pragma once

#include <unordered_set>

#include "gateway/search/backend.hpp"
#include "gateway/search/results/filter_stage.hpp"
#include "gateway/search/results/scheduler.hpp"
#include "gateway/targets/record_warnings.hpp"

namespace latticegate::search {

/// What came back for one fetch, with its records filtered.
struct Arrival {
    std::size_t search = 0;  // Which of the plan's searches.
    std::size_t asked = 0;
    targets::Batch batch;
    std::vector<FilteredRecord> records;
};

/// Belongs to its result set's strand.
class Source {
public:
    using Job = std::function<void(Source&)>;
    struct Round {
        net::Deadline deadline;
        /// A timeout is the database's own if it had this long, or has never answered.
        net::Clock::duration fair_time{};
        std::stop_token stop;
        std::function<void(Job)> post;  // From any thread to the strand, if the set is still there.
    };
    struct Cursor {
        std::size_t offset = 0;
        std::optional<std::size_t> hits;
        bool ended = false;
        // What the last batch with records said of the list that it came from.
        std::optional<std::size_t> claimed;
        std::string index_version;
        bool has_moved = false;  // The list changed between two batches, so a hit may be missed.
    };
    /// How it stands after a take(), and what that took: enough for a copy to do the same.
    struct Progress {
        std::vector<LearntRefusal> learnt;  // That its plan was made with.
        std::vector<Cursor> cursors;
        State state = State::pending;
        std::optional<Fault> fault;
        std::string message;
        std::vector<std::string> warnings;
        std::size_t warnings_left_out = 0;
        std::chrono::milliseconds time{0};
        bool busy = false;
        std::vector<converters::Record> records;  // Those that the filter rejects too.
    };

    /// The clock must outlive it.
    Source(std::shared_ptr<const Backend>, std::shared_ptr<const Question>, const Scheduler& clock);

    [[nodiscard]] const std::string& id() const { return report_.plan.id; }
    [[nodiscard]] bool busy() const { return in_flight_ > 0; }
    [[nodiscard]] bool is_pending() const { return report_.state == State::pending; }
    /// Whether the gateway that leads has yet to hear from it, as far as this one knows.
    [[nodiscard]] bool is_awaited() const { return is_pending() || busy_elsewhere_; }
    [[nodiscard]] bool failed() const { return report_.fault.has_value(); }
    /// Whether a fetch could bring records that have not arrived yet.
    [[nodiscard]] bool has_more() const;
    [[nodiscard]] bool can_be_asked() const { return has_more() && !busy(); }
    /// Not yet asked, or to be asked again after a failure.
    [[nodiscard]] bool is_unasked() const { return can_be_asked() && is_pending(); }
    /// Whether it has given every hit that it claimed, of a list that stayed the same.
    [[nodiscard]] bool complete() const;
    /// An upper estimate of the records that it can still contribute.
    [[nodiscard]] std::size_t remaining() const;
    /// When to stop holding up the other databases for the fetch in flight.
    [[nodiscard]] net::Deadline overdue() const { return overdue_; }

    /// Asks for the next window. If the database refuses a part of the plan, it is asked again
    /// without that part, and stays busy meanwhile.
    void fetch(Round);
    /// The records that have arrived and passed the filter, each once, in the database's order.
    /// Sets `progress`, if that is given and anything has changed since it last did.
    [[nodiscard]] std::vector<FilteredRecord> take(std::optional<Progress>* progress = nullptr);
    /// Goes to where a copy has got, so that the next take() gives the same. Drops whatever it has
    /// fetched or is fetching itself. Throws Error, and changes nothing, if that does not fit.
    void restore(const Progress&);
    /// Grows with each restore(). A job that was posted for an earlier one must not run.
    [[nodiscard]] std::size_t epoch() const { return epoch_; }
    /// Copies of the records that wait to be taken, from the arrivals past `arrivals_seen`.
    [[nodiscard]] std::vector<FilteredRecord> peek(std::size_t& arrivals_seen) const;
    /// Forgets a failure, so that the next round asks again from where it stopped.
    void revive();

    [[nodiscard]] DatabaseReport report() const;

private:
    void plan();
    void adopt(Prepared);
    void send();
    void receive(Arrival);
    void advance(Arrival);
    void notice_movement(Cursor&, const targets::Batch&);
    void investigate();
    void plan_again(const std::vector<LearntRefusal>&, const Error& refusal);
    void fail(const Error&);
    void warn(std::string);
    [[nodiscard]] bool has_answered() const;

    std::shared_ptr<const Backend> backend_;
    std::shared_ptr<const Question> question_;
    const Scheduler* clock_;
    Round round_;
    std::optional<std::pair<std::size_t, Error>> refused_;  // The search, and the answer to it.
    std::size_t plans_ = 0, epoch_ = 0;
    std::shared_ptr<const KnownSchema::View> schema_;
    std::vector<lattice::NativeQuery> searches_;
    std::shared_ptr<const FilterStage> filter_stage_;
    std::vector<Cursor> cursors_;
    std::vector<Arrival> arrivals_;
    std::unordered_set<std::uint64_t> seen_;
    DatabaseReport report_;
    std::size_t in_flight_ = 0;
    targets::RecordWarnings repairs_;
    std::size_t warnings_left_out_ = 0;
    net::Clock::time_point began_, overdue_;
    net::Clock::duration waited_{};
    bool had_fair_time_ = true;
    bool has_changed_ = false, busy_elsewhere_ = false;
};

}  // namespace latticegate::search
