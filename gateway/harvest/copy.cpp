#include "gateway/harvest/copy.hpp"

#include <algorithm>
#include <condition_variable>

#include <fmt/format.h>

#include "base/digest.hpp"
#include "base/parse_number.hpp"
#include "dbconf/identity.hpp"
#include "gateway/harvest/identity.hpp"

namespace latticegate::harvest {
namespace {

constexpr std::size_t most_faults_shown = 20;
constexpr std::chrono::milliseconds first_wait{250}, longest_wait{60'000};

// The bookmarks that all kinds of source have.
constexpr std::string_view subject_mark = "subject";    // What is copied: see subject_of().
constexpr std::string_view identity_mark = "identity";  // Likewise, of every key that matters.
constexpr std::string_view stage_mark = "stage";  // Of the harvest; empty if it was abandoned.
constexpr std::string_view met_mark = "met";
constexpr std::string_view missed_mark = "missed";
constexpr std::string_view usually_missed_mark = "usually-missed";  // By the last pass to delete.
constexpr std::string_view doubt_mark = "doubt";
constexpr std::string_view remark_mark = "remark";
constexpr std::string_view full_stage = "full", update_stage = "update", done_stage = "done";

/// Whether the last harvest copied what the settings ask for now. A catalogue from an earlier
/// release has only the subject, and must not be harvested anew for that.
bool is_same_source(const catalog::Updater& updater, const dbconf::Database& database) {
    const std::string identity = updater.bookmark(database.id, identity_mark);
    return updater.bookmark(database.id, subject_mark) == subject_of(database) &&
           (identity.empty() || identity == dbconf::harvest_identity(database));
}

std::string key_by_content(std::string_view id, std::string_view bytes) {
    return fmt::format("{}~{}", id, digest(bytes).substr(0, 20));
}

Error stopped() { return {Fault::cancelled, "stopped; the next harvest goes on from here"}; }

bool may_pass(Fault fault) {
    return fault == Fault::unreachable || fault == Fault::timeout || fault == Fault::unavailable ||
           fault == Fault::bad_response || fault == Fault::result_set_lost ||
           fault == Fault::congested;
}

}  // namespace

Copy::Copy(const Task& task)
    : task_(task),
      id_(task.database->id),
      updater_(task.updater),
      reader_(task.config.crosswalks, task.database->reading),
      secrets_(*task.database),
      met_(number(met_mark)),
      missed_(number(missed_mark)) {}

std::string Copy::text(std::string_view name) const { return updater_.bookmark(id_, name); }

std::size_t Copy::number(std::string_view name) const {
    const std::string digits = text(name);
    return leading_number<std::size_t>(digits).value_or(0);
}

void Copy::set(std::string_view name, std::string_view value) {
    updater_.set_bookmark(id_, name, value);
}

bool Copy::may_update() const {
    const std::string stage = text(stage_mark);
    return !task_.full && !task_.force && is_same_source(updater_, database()) &&
           (stage == done_stage || stage == update_stage);
}

bool Copy::may_resume() const {
    if (!is_full()) return text(stage_mark) == update_stage && may_update();
    return is_same_source(updater_, database());
}

bool Copy::is_full() const { return text(stage_mark) == full_stage; }

void Copy::begin(bool full) {
    if (full) updater_.begin_pass(id_);
    set(subject_mark, subject_of(database()));
    set(identity_mark, dbconf::harvest_identity(database()));
    set(stage_mark, full ? full_stage : update_stage);
    set(doubt_mark, "");
    met_ = missed_ = 0;
}

void Copy::abandon() { set(stage_mark, is_full() ? "" : done_stage); }

std::string Copy::why_not_delete() const {
    if (task_.force) return {};
    if (std::string why = text(doubt_mark); !why.empty()) return why;
    if (met_ == 0) return "the source has suddenly no records";
    // A source that has always had a few bad records must still be able to lose others.
    if (missed_ <= number(usually_missed_mark)) return {};
    return fmt::format("{} of its records could not be read or did not come", missed_);
}

std::string Copy::delete_unmet() {
    const catalog::SourceStatus status = updater_.status(id_);
    const std::string why = why_not_delete();
    if (why.empty()) pending_.deleted += updater_.finish_pass(id_);
    if (why.empty() || !status.completed) set(usually_missed_mark, missed_);
    if (why.empty() || !status.completed || status.records == 0) return {};
    return fmt::format(
        "nothing was deleted, since {}; to delete what is missing, harvest with --force", why);
}

void Copy::finish() {
    const std::string remark = is_full() ? delete_unmet() : "";
    if (!remark.empty()) note(remark);
    set(remark_mark, remark);
    set(stage_mark, done_stage);
    updater_.mark_complete(id_);
    commit();
}

void Copy::put(std::string_view key, std::string_view bytes) {
    const std::string made = key.empty() ? key_by_content("", bytes) : std::string();
    const catalog::Stored stored = updater_.put(id_, key.empty() ? made : key, bytes);
    ++met_;
    switch (stored.change) {
        case catalog::Change::added: ++pending_.added; break;
        case catalog::Change::changed: ++pending_.changed; break;
        case catalog::Change::unchanged: ++pending_.unchanged; break;
        case catalog::Change::rejected:
            ++pending_.rejected;
            if (key.empty()) ++missed_;
            note_fault(
                fmt::format("rejected {}: {}", key.empty() ? "a record" : key, stored.reason));
    }
}

bool Copy::put(const converters::Record& record) {
    const std::string_view id = record.id(), bytes = record.bytes();
    if (!id.empty() && !updater_.seen_in_pass(id_, id)) {
        put(id, bytes);
        return true;
    }
    if (has_met(record)) return false;
    put(key_by_content(id, bytes), bytes);
    return true;
}

bool Copy::has_met(const converters::Record& record) const {
    const std::string_view id = record.id(), bytes = record.bytes();
    return (!id.empty() && updater_.seen_in_pass(id_, id) && updater_.original(id_, id) == bytes) ||
           updater_.seen_in_pass(id_, key_by_content(id, bytes));
}

void Copy::remove(std::string_view key) {
    ++met_;
    if (updater_.remove(id_, key)) ++pending_.deleted;
}

void Copy::reject(const std::string& reason) {
    ++pending_.rejected;
    ++missed_;
    if (!reason.empty()) note_fault("rejected " + reason);
}

void Copy::doubt(std::string_view why) { set(doubt_mark, why); }

void Copy::commit() {
    set(met_mark, met_);
    set(missed_mark, missed_);
    updater_.commit();
    committed_ += std::exchange(pending_, {});
}

void Copy::note(const std::string& message) const {
    if (task_.observer.note) task_.observer.note(secrets_.hidden(message));
}

void Copy::note_fault(const std::string& message) {
    if (++faults_ <= most_faults_shown) note(message);
    if (faults_ == most_faults_shown + 1) note("further faults of single records are not shown");
}

void Copy::report(const Position& position) const {
    if (task_.observer.progress) task_.observer.progress(position);
}

void Copy::check_stop() const {
    if (task_.stop.stop_requested()) throw stopped();
}

void Copy::wait(std::chrono::milliseconds time) const {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any().wait_for(lock, task_.stop, time, [] { return false; });
    check_stop();
}

void Copy::back_off(const Error& failure, int failures, bool has_answered) const {
    check_stop();
    // A server that is down or stuck should not keep the other sources waiting.
    const bool is_hopeless = !has_answered || failure.fault() == Fault::timeout;
    const int retries = std::min(settings().retries, is_hopeless ? 1 : settings().retries);
    if (!may_pass(failure.fault()) || failures > retries) throw failure;
    if (failures == 1 && has_answered) note(fmt::format("{}; trying again", failure.what()));
    wait(std::min(first_wait * (1 << std::min(failures - 1, 10)), longest_wait));
}

Outcome Copy::fail(const Error& error) {
    const Error shown = error.fault() == Fault::cancelled
                            ? stopped()
                            : Error(error.fault(), secrets_.hidden(error.what()));
    Outcome outcome{committed_, shown, pause_};
    try {
        updater_.roll_back();
        if (error.fault() != Fault::cancelled) set(remark_mark, outcome.failure->what());
        updater_.commit();
    } catch (const Error& also) {
        if (error.fault() != Fault::internal) note(also.what());
    }
    return outcome;
}

LastHarvest last_harvest_of(const catalog::Updater& updater, const dbconf::Database& database) {
    return {updater.bookmark(database.id, stage_mark) != done_stage ||
                !is_same_source(updater, database),
            updater.bookmark(database.id, remark_mark)};
}

}  // namespace latticegate::harvest
