#include "gateway/search/results/source.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include <fmt/format.h>

#include "base/join.hpp"
#include "base/lists.hpp"

namespace latticegate::search {
namespace {

using Purpose = RoundState::Purpose;

constexpr std::size_t most_warnings = 20;
constexpr std::size_t most_plans = 6;
constexpr std::size_t smallest_share = 10;  // Of a request, for one of several searches.
constexpr std::string_view unsteady_pages =
    "it was too slow to be read as far as usual, and this search began at a later page; a record "
    "may be missing from the pages, or be on two";
constexpr std::chrono::minutes time_to_turn_a_page{30};
constexpr std::chrono::seconds speed_lasts{10};
constexpr std::chrono::milliseconds time_to_hold{30};

bool passes(const FilteredRecord& one) { return one.verdict != lattice::Verdict::no; }

}  // namespace

Source::Source(std::shared_ptr<const Backend> backend, std::shared_ptr<const Question> question,
               const Scheduler& clock)
    : backend_(std::move(backend)), question_(std::move(question)), clock_(&clock) {
    plan();
    const auto earlier = question_->failures.find(id());
    if (earlier == question_->failures.end() || cursors_.empty()) return;
    fail(earlier->second);
    has_changed_ = true;
}

void Source::plan() {
    ++plans_;
    Prepared prepared =
        backend_->prepare(*question_, backend_->schema->at(net::Clock::now()), may_narrow_);
    ++backend_->statistics->searches[static_cast<std::size_t>(prepared.plan.fidelity)];
    adopt(std::move(prepared));
}

void Source::adopt(Prepared prepared) {
    pushdown_ = Pushdown(*backend_, question_, prepared, clock_->now());
    schema_ = std::move(prepared.schema);
    sends_narrowings_ = prepared.sends_narrowings;
    report_ = {.plan = std::move(prepared.report)};
    cursors_.clear();
    if (prepared.failure) return fail(*prepared.failure);
    if (prepared.plan.searches.empty()) {
        report_.state = State::skipped;
        report_.message = join(report_.plan.notes, "; ");
        return;
    }
    searches_ = std::move(prepared.plan.searches);
    cursors_.resize(searches_.size(), {.offset = question_->skipped});
    // With the filter off, only what the plan itself widened is in doubt.
    filter_stage_ = std::make_shared<const FilterStage>(
        question_, backend_,
        question_->filter || prepared.is_widened ? prepared.plan.unchecked : lattice::Query());
}

bool Source::has_more() const {
    return !failed() && std::any_of(cursors_.begin(), cursors_.end(),
                                    [](const Cursor& cursor) { return !cursor.ended; });
}

bool Source::complete() const {
    return !failed() && std::all_of(cursors_.begin(), cursors_.end(), [](const Cursor& cursor) {
        return cursor.ended && !cursor.has_moved && cursor.offset >= cursor.hits.value_or(0);
    });
}

bool Source::has_answered() const {
    return std::all_of(cursors_.begin(), cursors_.end(),
                       [](const Cursor& cursor) { return cursor.hits.has_value(); });
}

bool Source::is_sorted() const {
    const bool has_whole_list = has_more() && std::ranges::none_of(cursors_, &Cursor::has_moved);
    return has_whole_list && pushdown_.is_sorted();
}

std::optional<std::size_t> Source::hits() const {
    std::optional<std::size_t> sum;
    for (const Cursor& cursor : cursors_) {
        if (cursor.hits) sum = sum.value_or(0) + *cursor.hits;
    }
    return sum;
}

std::size_t Source::unread() const {
    std::size_t sum = 0;
    for (const Cursor& cursor : cursors_) sum += cursor.unread();
    return sum;
}

std::size_t Source::remaining() const {
    const std::size_t ahead = failed() ? 0 : unread();
    // A tier may have given a record that is not among the hits, so one of those may yet be new.
    const std::size_t known =
        std::min(reading_.repeats_ahead, ahead - std::min<std::size_t>(ahead, 1));
    return untaken_.size() + ahead - known;
}

net::Clock::duration Source::time_for_rest() const {
    const std::optional<Speed> speed = backend_->meter->speed();
    // Its own answers must have shown it, or a set would depend on the searches before it.
    if (!speed || seen_.empty() || !has_more() || backend_->is_local()) return {};
    constexpr std::size_t more_than_any_deadline_allows = 1'000'000;
    return time_to_allow(*speed, std::min(unread(), more_than_any_deadline_allows));
}

std::vector<merge::HitCounts> Source::facet_counts() const {
    if (failed() || !has_answered() || !pushdown_.has_true_counts()) return {};
    std::vector<merge::HitCounts> counts = pushdown_.state().facets;
    if (backend_->scope.empty())
        counts.push_back({merge::Facet::database, {{id(), hits().value_or(0)}}});
    return counts;
}

void Source::fetch(Round round) {
    round_ = std::move(round);
    began_ = clock_->now();
    overdue_ = began_ + (round_.deadline - began_) / 3;
    is_called_off_ = false;
    tiers_.reset();

    const Demand& demand = round_.demand;
    if (!has_answered()) began_at_later_page_ = demand.is_later_page;
    if (began_at_later_page_ && backend_->hurried->has(search_name(), began_))
        warn(std::string(unsteady_pages));
    const bool has_quota = question_->window > 0;
    Purpose purpose = has_first_page_ || demand.wants_all ? Purpose::further : Purpose::first_page;
    if (demand.page == 0 && !demand.wants_all) purpose = Purpose::count;
    if (has_quota && !has_first_page_) purpose = Purpose::quota;
    const bool is_first = purpose == Purpose::first_page || purpose == Purpose::quota;
    const std::size_t window = has_quota ? question_->window : backend_->database->window;
    reading_ = {.purpose = purpose,
                .window = window,
                .page = demand.page,
                .needed = purpose == Purpose::quota ? window : std::min(demand.needed, window),
                .wants_all = demand.wants_all,
                .is_speed_fresh = !seen_.empty() && began_ - sent_ < speed_lasts,
                .is_local = backend_->is_local(),
                .may_have_tiers = is_first && backend_->may_have_tiers(*question_),
                .reading_time = round_.reading_time,
                .deadline = round_.deadline,
                .repeats_ahead = reading_.repeats_ahead,
                .exact_titles = reading_.exact_titles,
                .has_verbatim_title = reading_.has_verbatim_title};
    go_on();
}

void Source::go_on() {
    if (!has_more() || is_called_off_) return end_round();
    reading_.hits = hits().value_or(0);
    reading_.unread = unread();
    // A server that gives no count seems to have one more each time. It may have any number.
    if (std::ranges::any_of(cursors_, &Cursor::is_count_guessed)) {
        const bool has_window = reading_.read >= reading_.window;
        reading_.hits = has_window ? SIZE_MAX : reading_.window;
        reading_.unread = reading_.window - (has_window ? 0 : reading_.read);
    }
    const NextFetch next = next_fetch(reading_, backend_->meter->speed(), clock_->now());
    switch (next.action) {
        case NextFetch::Action::none:
            if (was_hurried(reading_)) note_hurry();
            return end_round();
        case NextFetch::Action::query: return ask_query(next.count, round_.deadline);
        case NextFetch::Action::spare_query: return ask_query(next.count, spare_deadline());
        case NextFetch::Action::tier: return ask_tier(next.tier, next.count);
        case NextFetch::Action::plan_tiers:
            tiers_.emplace(*backend_,
                           backend_->plan_tiers(*question_, schema_->schema, may_narrow_), reading_,
                           clock_->now());
            return go_on();
    }
}

std::string Source::search_name() const {
    return std::to_string(std::hash<std::string>()(report_.plan.sent));
}

/// A set that is made again for the next page may be read further, and so have other pages.
void Source::note_hurry() {
    backend_->hurried->add(search_name(), clock_->now() + time_to_turn_a_page);
    if (began_at_later_page_) warn(std::string(unsteady_pages));
}

void Source::end_round() {
    waited_ += clock_->now() - began_;
    const bool was_left = round_.stop.stop_requested() || seen_.empty();
    const bool is_first =
        reading_.purpose == Purpose::first_page || reading_.purpose == Purpose::quota;
    has_first_page_ |= is_first && !(was_left && (is_called_off_ || failed()));
}

/// It was expected to end in time, so one that takes much longer must not hold up the page.
net::Deadline Source::spare_deadline() const {
    return std::min(reading_.reading_ends + (reading_.reading_ends - began_), round_.deadline);
}

void Source::ask_query(std::size_t count, net::Deadline deadline) {
    const std::size_t share = std::max(count / cursors_.size(), std::min(count, smallest_share));
    for (std::size_t i = 0; i < cursors_.size(); ++i) {
        if (cursors_[i].ended) continue;
        targets::Fetch fetch{.query = searches_[i], .deadline = deadline, .stop = round_.stop};
        cursors_[i].aim(fetch, share);
        if (share > 0)
            fetch.most_taken = reading_.window - std::min(reading_.window, reading_.read);
        // A server counts when it searches, and a fetch that goes on with a result set does not.
        if (share == 0 && !backend_->is_local()) fetch.offset = 0;
        const bool may_count = fetch.offset == 0 || backend_->is_local();
        pushdown_.add_to(fetch, may_count ? round_.demand.facet_values : 0);
        send(i, std::move(fetch));
    }
}

void Source::ask_tier(std::size_t tier, std::size_t count) {
    targets::Fetch fetch{.query = tiers_->search(tier),
                         .offset = reading_.tiers[tier].read,
                         .count = count,
                         .deadline = spare_deadline(),
                         .stop = round_.stop,
                         .is_hint = true};
    pushdown_.add_to(fetch, 0);
    send(tier, std::move(fetch));
}

void Source::send(std::size_t index, targets::Fetch fetch) {
    ++in_flight_;
    sent_ = clock_->now();
    auto done = [index, fetch, post = round_.post, stage = filter_stage_](targets::Batch batch) {
        auto records = fetch.is_hint ? stage->of_tier(std::move(batch.records))
                                     : (*stage)(std::move(batch.records));
        post([arrival = Arrival{index, fetch, std::move(batch), std::move(records)}](
                 Source& source) mutable { source.receive(std::move(arrival)); });
    };
    backend_->target->fetch(std::move(fetch), std::move(done));
}

void Source::receive(Arrival arrival) {
    has_changed_ = true;
    busy_elsewhere_ = false;
    arrivals_.push_back(std::move(arrival));
    if (--in_flight_ > 0) return;
    std::ranges::sort(arrivals_, {}, &Arrival::index);
    time_request();
    if (asks_again()) return;
    for (Arrival& one : std::exchange(arrivals_, {}))
        one.fetch.is_hint ? take_tier(std::move(one)) : take_query(std::move(one));
    if (reading_.requests++ == 0) {
        reading_.reading_ends = end_of_reading(reading_, began_, clock_->now());
        if (question_->eager) held_until_ = clock_->now() + time_to_hold;
    }
    go_on();
}

void Source::time_request() {
    std::size_t asked = 0, given = 0;
    std::optional<Fault> fault;
    for (const Arrival& one : arrivals_) {
        asked += one.fetch.count;
        given += one.batch.advanced;
        if (one.batch.failure) fault = one.batch.failure->fault();
    }
    const net::Clock::duration time = clock_->now() - sent_;
    if (!fault) backend_->meter->note(given, time);
    const bool was_spare = arrivals_.front().fetch.deadline < round_.deadline;
    if (fault && state_after(*fault) == State::timeout && was_spare) note_hurry();
    // A request that had little time says little of its server.
    const bool had_time = time >= round_.fair_time / 8;
    if (fault == Fault::timeout && had_time && !arrivals_.front().fetch.is_hint)
        backend_->meter->note_timeout(asked, time);
}

bool Source::asks_again() {
    const auto refused = std::ranges::find_if(arrivals_, [](const Arrival& one) {
        return !one.fetch.is_hint && one.batch.failure &&
               may_be_refusal(one.batch.failure->fault());
    });
    if (refused == arrivals_.end()) return false;
    const targets::Fetch fetch = refused->fetch;
    const Error refusal = *refused->batch.failure;
    if (pushdown_.give_up(fetch, refusal.fault(), !seen_.empty())) {
        arrivals_.clear();
        go_on();
        return true;
    }
    if (!seen_.empty() || plans_ >= most_plans) return false;
    if (!is_unsupported_search(refusal.fault())) {
        // A value that was chosen at another database may be none to this one.
        const bool is_about_query =
            blame(refusal.fault()) == Blame::request || refusal.fault() == Fault::diagnostic;
        if (!sends_narrowings_ || !is_about_query) return false;
        ++in_flight_;
        plan_again({}, refusal);
        return true;
    }
    ++in_flight_;
    diagnose(backend_->target, {fetch.query, 0, 0, round_.deadline, round_.stop}, refusal,
             [post = round_.post, refusal](std::vector<LearntRefusal> learnt) {
                 post([refusal, learnt = std::move(learnt)](Source& source) {
                     source.plan_again(learnt, refusal);
                 });
             });
    return true;
}

void Source::plan_again(const std::vector<LearntRefusal>& learnt, const Error& refusal) {
    --in_flight_;
    has_changed_ = true;
    std::vector<Arrival> arrivals = std::exchange(arrivals_, {});
    if (!learnt.empty()) {
        backend_->schema->learn(learnt, net::Clock::now());
        plan();
        reading_.requests = 0;
    } else if (round_.stop.stop_requested()) {
        is_called_off_ = true;
    } else if (sends_narrowings_) {
        may_narrow_ = false;
        plan();
        reading_.requests = 0;
    } else {
        // The plan's other searches may have been answered.
        for (Arrival& one : arrivals) take_query(std::move(one));
    }
    // A database that refuses all that could be asked of it has failed; it was not skipped.
    if (report_.state == State::skipped) fail(refusal);
    go_on();
}

void Source::take_query(Arrival arrival) {
    auto& [search, fetch, batch, records] = arrival;
    const bool is_spare = fetch.deadline < round_.deadline;
    const bool had_fair_time =
        !is_spare && (fetch.deadline - sent_ >= round_.fair_time || !has_answered());
    for (std::string& warning : pushdown_.take(fetch, batch, records, clock_->now()))
        warn(std::move(warning));
    for (std::string& warning : batch.warnings) warn(std::move(warning));

    const std::uint64_t first = records.empty() ? 0 : records.front().fingerprint;
    std::size_t accepted = 0;
    for (FilteredRecord& one : records) {
        if (reading_.purpose == Purpose::quota && reading_.fresh >= reading_.window) break;
        ++accepted;
        if (!accept(std::move(one)) && reading_.repeats_ahead > 0) --reading_.repeats_ahead;
    }
    // Those past the quota count as unread.
    const std::size_t left_over = std::min(records.size() - accepted, batch.advanced);
    batch.advanced -= left_over;
    Cursor& cursor = cursors_[search];
    const std::size_t before = cursor.offset;
    for (std::string& warning : cursor.advance(batch, fetch.offset, fetch.count - left_over, first))
        warn(std::move(warning));
    reading_.read += cursor.offset - std::min(cursor.offset, before);

    // What was called off, or was left too little time, can be asked again.
    const Fault fault = batch.failure ? batch.failure->fault() : Fault::cancelled;
    if (fault != Fault::cancelled && (state_after(fault) != State::timeout || had_fair_time))
        return fail(*batch.failure);
    is_called_off_ |= batch.failure.has_value();
    if (!failed() && (!batch.failure || has_answered())) report_.state = State::ok;
}

void Source::take_tier(Arrival arrival) {
    auto& [tier, fetch, batch, records] = arrival;
    const bool is_known = std::ranges::all_of(
        records, [this](const FilteredRecord& one) { return seen_.contains(one.fingerprint); });
    tiers_->take(tier, fetch.count, batch, records, is_known, reading_, clock_->now());
    report_.plan.tiers = tiers_->reports(reading_);
    is_called_off_ = round_.stop.stop_requested();
    for (FilteredRecord& one : records) {
        if (has_room_for(reading_, one.fit) && accept(std::move(one))) ++reading_.repeats_ahead;
    }
}

bool Source::accept(FilteredRecord one) {
    if (!seen_.insert(one.fingerprint).second) return false;
    ++reading_.fresh;
    reading_.exact_titles += one.fit.has_exact_title() ? 1 : 0;
    reading_.has_verbatim_title |= one.fit.title == merge::Fit::Title::verbatim;
    ++report_.fetched;
    report_.kept += passes(one) ? 1 : 0;
    repairs_.add(one.record);
    untaken_.push_back(std::move(one));
    return true;
}

std::vector<FilteredRecord> Source::take(std::optional<Progress>* progress) {
    if (busy() && seen_.empty()) return {};  // The plan may yet change.
    if (clock_->now() < held_until()) return {};
    if (progress != nullptr && std::exchange(has_changed_, false)) {
        std::vector<converters::Record> records;
        records.reserve(untaken_.size());
        for (const FilteredRecord& one : untaken_) records.push_back(one.record);
        *progress = Progress{.learnt = schema_->learnt,
                             .may_narrow = may_narrow_,
                             .cursors = cursors_,
                             .pushdown = pushdown_.state(),
                             .has_first_page = has_first_page_,
                             .repeats_ahead = reading_.repeats_ahead,
                             .tiers = report_.plan.tiers,
                             .state = report_.state,
                             .fault = report_.fault,
                             .message = report_.message,
                             .warnings = report_.warnings,
                             .warnings_left_out = warnings_left_out_,
                             .time = std::chrono::round<std::chrono::milliseconds>(waited_),
                             .busy = busy(),
                             .records = std::move(records)};
    }
    std::vector<FilteredRecord> kept = std::exchange(untaken_, {});
    std::erase_if(kept, std::not_fn(passes));
    return kept;
}

void Source::restore(const Progress& progress) {
    std::optional<Prepared> other;
    if (progress.learnt != schema_->learnt || progress.may_narrow != may_narrow_)
        other = backend_->prepare(*question_, backend_->schema->after(progress.learnt),
                                  progress.may_narrow);
    std::size_t searches = cursors_.size();
    if (other) searches = other->failure ? 0 : other->plan.searches.size();
    if (progress.cursors.size() != searches || (other && !seen_.empty()) ||
        (searches == 0 && !progress.records.empty())) {
        throw Error(Fault::bad_response, fmt::format("it has another plan for {}", id()));
    }
    if (other) adopt(std::move(*other));
    may_narrow_ = progress.may_narrow;
    ++epoch_;
    in_flight_ = 0;
    arrivals_.clear();
    for (const FilteredRecord& one : std::exchange(untaken_, {})) {
        seen_.erase(one.fingerprint);
        --report_.fetched;
        report_.kept -= passes(one) ? 1 : 0;
    }
    if (searches > 0) {
        for (FilteredRecord& one : (*filter_stage_)(progress.records)) accept(std::move(one));
    }
    cursors_ = progress.cursors;
    pushdown_.restore(progress.pushdown);
    has_first_page_ = progress.has_first_page;
    reading_.repeats_ahead = progress.repeats_ahead;
    report_.plan.tiers = progress.tiers;
    report_.state = progress.state;
    report_.fault = progress.fault;
    report_.message = progress.message;
    report_.warnings = progress.warnings;
    warnings_left_out_ = progress.warnings_left_out;
    waited_ = progress.time;
    busy_elsewhere_ = progress.busy;
    has_changed_ = false;
}

std::vector<FilteredRecord> Source::peek(std::size_t& records_seen) const {
    const std::size_t taken = report_.fetched - untaken_.size();
    std::vector<FilteredRecord> kept;
    for (records_seen = std::max(records_seen, taken); records_seen < report_.fetched;
         ++records_seen) {
        const FilteredRecord& one = untaken_[records_seen - taken];
        if (!passes(one)) continue;
        kept.push_back(
            {one.record, one.fingerprint, one.verdict, merge::make_profile(one.record), one.fit});
    }
    return kept;
}

void Source::fail(const Error& error) {
    if (failed()) return;
    report_.state = state_after(error.fault());
    report_.fault = error.fault();
    report_.message = error.what();
}

void Source::revive() {
    if (!failed() || busy() || cursors_.empty()) return;
    report_.state = State::pending;
    report_.fault.reset();
    report_.message.clear();
    waited_ = {};
    has_changed_ = true;
    if (!has_more()) report_.state = State::ok;
}

void Source::warn(std::string warning) {
    std::vector<std::string>& told = report_.warnings;
    if (contains(told, warning)) return;
    if (told.size() == most_warnings) {
        ++warnings_left_out_;
    } else {
        told.push_back(std::move(warning));
    }
}

Selection Source::selection() const {
    if (complete()) return Selection::all;
    if (is_sorted()) return Selection::sorted;
    const auto has_helped = [](const TierReport& tier) { return tier.fetched > 0; };
    if (std::ranges::any_of(report_.plan.tiers, has_helped)) return Selection::tiers;
    return pushdown_.is_ranked() ? Selection::ranked : Selection::first;
}

DatabaseReport Source::report() const {
    DatabaseReport report = report_;
    report.hits = hits();
    report.selection = selection();
    report.is_being_read = busy() || busy_elsewhere_;
    const auto time = busy() ? waited_ + (clock_->now() - began_) : waited_;
    report.time = std::chrono::round<std::chrono::milliseconds>(time);
    if (warnings_left_out_ > 0) {
        report.warnings.push_back(fmt::format("and {} more warnings", warnings_left_out_));
    }
    for (std::string& line : repairs_.lines()) report.warnings.push_back(std::move(line));
    return report;
}

}  // namespace latticegate::search
