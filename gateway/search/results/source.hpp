// One database's part in a result set: how far it has been read, and how it has fared.
//
// It carries out what fetching.hpp decides.
#pragma once

#include <unordered_set>

#include "gateway/search/backend.hpp"
#include "gateway/search/results/cursor.hpp"
#include "gateway/search/results/paging.hpp"
#include "gateway/search/results/pushdown.hpp"
#include "gateway/search/results/scheduler.hpp"
#include "gateway/search/results/tier_reader.hpp"
#include "gateway/targets/record_warnings.hpp"

namespace latticegate::search {

/// Belongs to its result set's strand.
class Source {
public:
    using Job = std::function<void(Source&)>;
    struct Round {
        Demand demand;
        net::Deadline deadline;
        /// A timeout is the database's own if it had this long, or has never answered.
        net::Clock::duration fair_time{};
        net::Clock::duration reading_time{};  // As in RoundState.
        std::stop_token stop;
        std::function<void(Job)> post;  // From any thread to the strand, if the set is still there.
    };
    /// How it stands after a take(), and what that took: enough for a copy to do the same.
    struct Progress {
        std::vector<LearntRefusal> learnt;  // That its plan was made with.
        bool may_narrow = true;
        std::vector<Cursor> cursors;
        Pushdown::State pushdown;
        bool has_first_page = false;
        std::size_t repeats_ahead = 0;
        std::vector<TierReport> tiers;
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
    [[nodiscard]] bool has_answered() const;
    /// It must have failed.
    [[nodiscard]] Error failure() const {
        return {report_.fault.value_or(Fault::internal), report_.message};
    }
    /// Whether a fetch could bring records that have not arrived yet.
    [[nodiscard]] bool has_more() const;
    [[nodiscard]] bool can_be_asked() const { return has_more() && !busy(); }
    /// Not yet asked, or to be asked again after a failure.
    [[nodiscard]] bool is_unasked() const { return can_be_asked() && is_pending(); }
    /// It has not been asked for its best records, as after a count.
    [[nodiscard]] bool lacks_first_page() const { return can_be_asked() && !has_first_page_; }
    /// It could count so many values of each facet over all its hits, and has not.
    [[nodiscard]] bool lacks_counts(std::size_t facet_values) const {
        return can_be_asked() && pushdown_.can_count(facet_values);
    }
    /// Whether it has given every hit that it claimed, of a list that stayed the same.
    [[nodiscard]] bool complete() const;
    /// Whether none of its unread hits comes before one that it has given, in the question's order.
    [[nodiscard]] bool is_sorted() const;
    /// An upper estimate of the records that it can still contribute.
    [[nodiscard]] std::size_t remaining() const;
    /// Of what it holds besides records.
    [[nodiscard]] std::size_t bytes() const { return pushdown_.bytes(); }
    /// To read all its unread hits, as far as its speed is known.
    [[nodiscard]] net::Clock::duration time_for_rest() const;
    /// When to stop holding up the other databases for its round.
    [[nodiscard]] net::Deadline overdue() const { return overdue_; }
    /// Until then, an eager set is not given its records. A quick server's small first answer is
    /// soon followed by better ones, and who polls should not see a list that changes at once.
    [[nodiscard]] net::Deadline held_until() const {
        return busy() ? held_until_ : net::Deadline();
    }
    /// Of all its hits, for the facets that it has counted. None if its hits are not just those of
    /// the query and the narrowings.
    [[nodiscard]] std::vector<merge::HitCounts> facet_counts() const;
    [[nodiscard]] const merge::WordCounts& word_counts() const {
        return pushdown_.state().word_counts;
    }

    /// Stays busy for as many requests as the round takes. If the database refuses a part of the
    /// plan, it is asked again without that part.
    void fetch(Round);
    /// The records that have arrived and passed the filter, each once, in the order of the
    /// requests. Sets `progress`, if that is given and anything has changed since it last did.
    [[nodiscard]] std::vector<FilteredRecord> take(std::optional<Progress>* progress = nullptr);
    /// Goes to where a copy has got, so that the next take() gives the same. Drops whatever it has
    /// fetched or is fetching itself. Throws Error, and changes nothing, if that does not fit.
    void restore(const Progress&);
    /// Grows with each restore(). A job that was posted for an earlier one must not run.
    [[nodiscard]] std::size_t epoch() const { return epoch_; }
    /// Copies of the records that wait to be taken, past the first `records_seen` that it fetched.
    [[nodiscard]] std::vector<FilteredRecord> peek(std::size_t& records_seen) const;
    /// Forgets a failure, so that the next round asks again from where it stopped.
    void revive();

    [[nodiscard]] DatabaseReport report() const;

private:
    /// What came back for one fetch, with its records filtered.
    struct Arrival {
        std::size_t index = 0;  // Of the plan's search, or of the tier.
        targets::Fetch fetch;
        targets::Batch batch;
        std::vector<FilteredRecord> records;
    };

    void plan();
    void adopt(Prepared);
    void go_on();
    void ask_query(std::size_t count, net::Deadline);
    void ask_tier(std::size_t tier, std::size_t count);
    void send(std::size_t index, targets::Fetch);
    void receive(Arrival);
    void time_request();
    /// Whether one of the arrivals was refused, and a simpler request is on its way.
    [[nodiscard]] bool asks_again();
    void take_query(Arrival);
    void take_tier(Arrival);
    /// False for a record that it has given before.
    bool accept(FilteredRecord);
    void plan_again(const std::vector<LearntRefusal>&, const Error& refusal);
    void end_round();
    [[nodiscard]] std::string search_name() const;
    void note_hurry();
    /// By when a request that only improves the page is given up.
    [[nodiscard]] net::Deadline spare_deadline() const;
    void fail(const Error&);
    void warn(std::string);
    [[nodiscard]] std::optional<std::size_t> hits() const;
    [[nodiscard]] std::size_t unread() const;
    [[nodiscard]] Selection selection() const;

    std::shared_ptr<const Backend> backend_;
    std::shared_ptr<const Question> question_;
    const Scheduler* clock_;
    std::size_t plans_ = 0, epoch_ = 0;
    std::shared_ptr<const KnownSchema::View> schema_;
    bool may_narrow_ = true;  // Until the database refuses a search with the narrowings.
    bool sends_narrowings_ = false;
    std::vector<lattice::NativeQuery> searches_;
    std::shared_ptr<const FilterStage> filter_stage_;
    Pushdown pushdown_;
    std::vector<Cursor> cursors_;  // For each search.

    Round round_;
    RoundState reading_;
    std::optional<TierReader> tiers_;
    std::size_t in_flight_ = 0;
    std::vector<Arrival> arrivals_;  // Of the requests in flight together, until the last is in.
    net::Clock::time_point began_, sent_, overdue_, held_until_;
    bool is_called_off_ = false;  // The round is, without a failure of the database's.

    bool has_first_page_ = false;
    bool began_at_later_page_ = false;  // So its reader may have had the others from another set.
    std::unordered_set<std::uint64_t> seen_;
    std::vector<FilteredRecord> untaken_;
    DatabaseReport report_;
    targets::RecordWarnings repairs_;
    std::size_t warnings_left_out_ = 0;
    net::Clock::duration waited_{};
    bool has_changed_ = false, busy_elsewhere_ = false;
};

}  // namespace latticegate::search
