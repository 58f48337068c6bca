#include "gateway/search/results/source.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "base/join.hpp"
#include "base/lists.hpp"

namespace latticegate::search {
namespace {

constexpr std::size_t most_warnings = 20;
constexpr std::size_t most_plans = 6;
constexpr std::size_t smallest_share = 10;  // Of a window, for one of several searches.

}  // namespace

Source::Source(std::shared_ptr<const Backend> backend, std::shared_ptr<const Question> question,
               const Scheduler& clock)
    : backend_(std::move(backend)), question_(std::move(question)), clock_(&clock) {
    plan();
}

void Source::plan() {
    ++plans_;
    Prepared prepared = backend_->prepare(*question_);
    ++backend_->statistics->searches[static_cast<std::size_t>(prepared.plan.fidelity)];
    adopt(std::move(prepared));
}

void Source::adopt(Prepared prepared) {
    schema_ = std::move(prepared.schema);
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
    const bool widened = report_.plan.fidelity == lattice::Fidelity::superset ||
                         report_.plan.fidelity == lattice::Fidelity::approximate;
    filter_stage_ = std::make_shared<const FilterStage>(
        question_, backend_,
        question_->filter || widened ? prepared.plan.unchecked : lattice::Query());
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

std::size_t Source::remaining() const {
    std::size_t count = 0;
    for (const Arrival& arrival : arrivals_) count += arrival.records.size();
    for (const Cursor& cursor : cursors_) {
        if (!failed() && !cursor.ended && cursor.hits) count += *cursor.hits - cursor.offset;
    }
    return count;
}

void Source::fetch(Round round) {
    round_ = std::move(round);
    began_ = clock_->now();
    overdue_ = began_ + (round_.deadline - began_) / 3;
    had_fair_time_ = round_.deadline - began_ >= round_.fair_time || !has_answered();
    send();
}

void Source::send() {
    const std::size_t window =
        question_->window > 0 ? question_->window : backend_->database->window;
    for (std::size_t i = 0; i < cursors_.size(); ++i) {
        if (cursors_[i].ended) continue;
        const std::size_t count =
            std::max(window / cursors_.size(), std::min(window, smallest_share));
        ++in_flight_;
        backend_->target->fetch(
            {searches_[i], cursors_[i].offset, count, round_.deadline, round_.stop},
            [i, count, post = round_.post, filter_stage = filter_stage_](targets::Batch batch) {
                auto records = (*filter_stage)(std::move(batch.records));
                post([arrival = Arrival{i, count, std::move(batch), std::move(records)}](
                         Source& source) mutable { source.receive(std::move(arrival)); });
            });
    }
}

void Source::investigate() {
    const auto [search, refusal] = *std::exchange(refused_, std::nullopt);
    ++in_flight_;
    diagnose(backend_->target, {searches_[search], 0, 0, round_.deadline, round_.stop}, refusal,
             [post = round_.post, refusal = refusal](std::vector<LearntRefusal> learnt) {
                 post([refusal, learnt = std::move(learnt)](Source& source) {
                     source.plan_again(learnt, refusal);
                 });
             });
}

void Source::plan_again(const std::vector<LearntRefusal>& learnt, const Error& refusal) {
    --in_flight_;
    has_changed_ = true;
    if (!learnt.empty()) {
        backend_->schema->learn(learnt, net::Clock::now());
        arrivals_.clear();
        plan();
        send();
    }
    if (busy()) return;
    waited_ += clock_->now() - began_;
    // A database that refuses all that could be asked of it has failed; it was not skipped.
    if ((learnt.empty() && !round_.stop.stop_requested()) || report_.state == State::skipped)
        fail(refusal);
}

void Source::receive(Arrival arrival) {
    --in_flight_;
    has_changed_ = true;
    busy_elsewhere_ = false;
    const std::optional<Error>& failure = arrival.batch.failure;
    if (failure && is_unsupported_search(failure->fault()) && seen_.empty() &&
        plans_ < most_plans) {
        refused_.emplace(arrival.search, *failure);
    } else {
        advance(std::move(arrival));
    }
    if (busy()) return;
    if (refused_) return investigate();
    waited_ += clock_->now() - began_;
}

void Source::advance(Arrival arrival) {
    targets::Batch& batch = arrival.batch;
    Cursor& cursor = cursors_[arrival.search];
    cursor.offset += batch.advanced;
    // Some servers say 0 hits on an empty page past the end; what they claimed before stands.
    if (batch.hits && (!cursor.hits || batch.advanced > 0)) cursor.hits = batch.hits;
    if (cursor.hits && batch.advanced == 0) cursor.offset = std::min(cursor.offset, *cursor.hits);
    if (cursor.hits) cursor.hits = std::max(*cursor.hits, cursor.offset);
    cursor.ended = cursor.hits == cursor.offset;
    for (std::string& warning : batch.warnings) warn(std::move(warning));
    notice_movement(cursor, batch);
    if (!batch.failure && batch.advanced < arrival.asked && !cursor.ended) {
        cursor.ended = true;
        warn(fmt::format("it gave only {} of its {} hits", cursor.offset, cursor.hits.value_or(0)));
    }
    // What was called off, or was left too little time, can be asked again.
    const Fault fault = batch.failure ? batch.failure->fault() : Fault::cancelled;
    if (fault != Fault::cancelled && (state_after(fault) != State::timeout || had_fair_time_)) {
        fail(*batch.failure);
    } else if (!failed() && (!batch.failure || has_answered())) {
        report_.state = State::ok;
    }
    arrivals_.push_back(std::move(arrival));
}

/// Each batch names its hits by position. If hits come or go between two, the others shift, and one
/// may slip back past the position that has been reached.
void Source::notice_movement(Cursor& cursor, const targets::Batch& batch) {
    // Some servers say 0 hits on an empty page past the end.
    const bool has_count = batch.hits && !batch.is_count_guessed && batch.advanced > 0;
    const bool is_recounted = has_count && cursor.claimed && cursor.claimed != batch.hits;
    const bool is_reindexed = !batch.index_version.empty() && !cursor.index_version.empty() &&
                              batch.index_version != cursor.index_version;
    if (has_count) cursor.claimed = batch.hits;
    if (!batch.index_version.empty()) cursor.index_version = batch.index_version;
    if (!is_recounted && !is_reindexed && !batch.was_recounted) return;
    cursor.has_moved = true;
    warn("its hits changed during this search, so a record may be missing; search again");
}

std::vector<FilteredRecord> Source::take(std::optional<Progress>* progress) {
    if (busy() && seen_.empty()) return {};  // The plan may yet change.
    std::stable_sort(arrivals_.begin(), arrivals_.end(),
                     [](const Arrival& a, const Arrival& b) { return a.search < b.search; });
    const bool tells = progress != nullptr && std::exchange(has_changed_, false);
    if (tells) {
        *progress = Progress{schema_->learnt,
                             cursors_,
                             report_.state,
                             report_.fault,
                             report_.message,
                             report_.warnings,
                             warnings_left_out_,
                             std::chrono::round<std::chrono::milliseconds>(waited_),
                             busy()};
    }
    std::vector<FilteredRecord> kept;
    for (Arrival& arrival : arrivals_) {
        for (FilteredRecord& one : arrival.records) {
            if (!seen_.insert(one.fingerprint).second) continue;
            if (tells) (*progress)->records.push_back(one.record);
            ++report_.fetched;
            repairs_.add(one.record);
            if (one.verdict != lattice::Verdict::no) kept.push_back(std::move(one));
        }
    }
    arrivals_.clear();
    report_.kept += kept.size();
    return kept;
}

void Source::restore(const Progress& progress) {
    std::optional<Prepared> other;
    if (progress.learnt != schema_->learnt)
        other = backend_->prepare(*question_, backend_->schema->after(progress.learnt));
    std::size_t searches = cursors_.size();
    if (other) searches = other->failure ? 0 : other->plan.searches.size();
    if (progress.cursors.size() != searches || (other && !seen_.empty()) ||
        (searches == 0 && !progress.records.empty())) {
        throw Error(Fault::bad_response, fmt::format("it has another plan for {}", id()));
    }
    if (other) adopt(std::move(*other));
    ++epoch_;
    in_flight_ = 0;
    refused_.reset();
    arrivals_.clear();
    if (searches > 0) arrivals_.push_back({.records = (*filter_stage_)(progress.records)});
    cursors_ = progress.cursors;
    report_.state = progress.state;
    report_.fault = progress.fault;
    report_.message = progress.message;
    report_.warnings = progress.warnings;
    warnings_left_out_ = progress.warnings_left_out;
    waited_ = progress.time;
    busy_elsewhere_ = progress.busy;
    has_changed_ = false;
}

std::vector<FilteredRecord> Source::peek(std::size_t& arrivals_seen) const {
    std::vector<FilteredRecord> kept;
    for (; arrivals_seen < arrivals_.size(); ++arrivals_seen) {
        for (const FilteredRecord& one : arrivals_[arrivals_seen].records) {
            if (one.verdict == lattice::Verdict::no) continue;
            kept.push_back({one.record, one.fingerprint, one.verdict,
                            merge::make_profile(one.record), one.fit});
        }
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

DatabaseReport Source::report() const {
    DatabaseReport report = report_;
    for (const Cursor& cursor : cursors_) {
        if (cursor.hits) report.hits = report.hits.value_or(0) + *cursor.hits;
    }
    for (const Arrival& arrival : arrivals_) {
        report.fetched += arrival.records.size();
        report.kept += std::count_if(
            arrival.records.begin(), arrival.records.end(),
            [](const FilteredRecord& one) { return one.verdict != lattice::Verdict::no; });
    }
    const auto time = busy() ? waited_ + (clock_->now() - began_) : waited_;
    report.time = std::chrono::round<std::chrono::milliseconds>(time);
    if (warnings_left_out_ > 0) {
        report.warnings.push_back(fmt::format("and {} more warnings", warnings_left_out_));
    }
    for (std::string& line : repairs_.lines()) report.warnings.push_back(std::move(line));
    return report;
}

}  // namespace latticegate::search
