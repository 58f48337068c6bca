#include "gateway/search/guard.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "gateway/net/log.hpp"

namespace latticegate::search {
namespace {

/// Takes the least that the count can be, the failure, and how long to keep them. Gives the count.
constexpr const char* count_script = R"(
    local before = string.match(redis.call('GET', KEYS[1]) or '', '^%d%d?%d?%d?%d?') or 0
    local count = math.max(before + 1, ARGV[1])
    redis.call('SET', KEYS[1], count .. ' ' .. ARGV[2], 'PX', ARGV[3])
    return count)";

}  // namespace

void Statistics::count_fetch(std::chrono::duration<double> latency) {
    ++fetches[std::lower_bound(latency_bounds.begin(), latency_bounds.end(), latency.count()) -
              latency_bounds.begin()];
    microseconds += std::chrono::duration_cast<std::chrono::microseconds>(latency).count();
}

Statistics& statistics_of(const std::string& database) {
    static std::mutex mutex;
    static std::map<std::string, Statistics> all;
    const std::lock_guard lock(mutex);
    return all[database];
}

bool is_targets_fault(const Error& error) {
    return error.fault() >= Fault::unreachable && error.fault() <= Fault::bad_response;
}

Guard::Guard(const targets::Context& context, std::shared_ptr<targets::Target> target)
    : target_(std::move(target)),
      id_(context.database->id),
      statistics_(statistics_of(id_)),
      runtime_(context.runtime),
      strand_(context.runtime.make_strand()),
      deadline_(context.config.deadline),
      first_pause_(context.config.suspension) {
    statistics_.suspended = false;
}

void Guard::share(std::shared_ptr<shared::Redis> redis, std::string_view name) {
    redis_ = std::move(redis);
    key_ = shared::key_for("failures", name);
    redis_->watch(key_, [guard = weak_from_this()](const std::optional<std::string>& state) {
        if (const auto self = guard.lock()) self->hear(state);
    });
}

std::optional<Error> Guard::suspension() {
    const std::lock_guard lock(mutex_);
    if (failures_ < failures_to_suspend) return std::nullopt;
    const auto wait =
        std::chrono::ceil<std::chrono::seconds>(next_trial_ - net::Clock::now()).count();
    return Error(
        Fault::suspended,
        fmt::format("not asked, after failing {} times in a row ({}); it is {}", failures_,
                    last_failure_,
                    wait > 0 ? fmt::format("tried again in {} s", wait) : "being tried again"));
}

void Guard::fetch(targets::Fetch fetch, std::function<void(targets::Batch)> done) {
    if (auto why = suspension()) {
        ++statistics_.failures[static_cast<std::size_t>(Fault::suspended)];
        return runtime_.post(
            [why = std::move(why), done = std::move(done)] { done({.failure = why}); });
    }
    target_->fetch(fetch, [self = shared_from_this(), fetch, began = net::Clock::now(),
                           done = std::move(done)](targets::Batch batch) {
        Statistics& statistics = self->statistics_;
        statistics.count_fetch(net::Clock::now() - began);
        statistics.records += batch.records.size();
        if (batch.failure) ++statistics.failures[static_cast<std::size_t>(batch.failure->fault())];
        self->judge(fetch, began, batch.failure);
        done(std::move(batch));
    });
}

void Guard::scan(targets::Scan scan, std::function<void(targets::TermList)> done) {
    if (auto why = suspension()) return done({.failure = std::move(why)});
    target_->scan(std::move(scan), std::move(done));
}

void Guard::close(const std::function<void()>& done) {
    {
        const std::lock_guard lock(mutex_);
        timer_ = {};
    }
    target_->close(done);
}

void Guard::judge(const targets::Fetch& fetch, net::Clock::time_point began,
                  const std::optional<Error>& failure) {
    const std::lock_guard lock(mutex_);
    if (!failure) {
        if (redis_ && failures_ > 0)
            tell({"SET", key_, "0", "PX", shared::milliseconds(longest_pause)}, std::nullopt);
        return recover();
    }
    const bool was_hurried =
        failure->fault() == Fault::timeout && fetch.deadline - began < deadline_ / 2;
    // The searches of one round share a deadline, and fail as one.
    if (!is_targets_fault(*failure) || was_hurried || fetch.deadline == last_counted_ ||
        failures_ >= failures_to_suspend)
        return;
    last_counted_ = fetch.deadline;
    last_failure_ = failure->what();
    if (++failures_ >= failures_to_suspend) suspend(fetch.query);
    tell_failure(fetch.query);
}

void Guard::recover() {
    if (failures_ >= failures_to_suspend) net::log_info(id_ + " answers again");
    failures_ = 0;
    pause_ = {};
    timer_ = {};
    statistics_.suspended = false;
}

void Guard::suspend(const lattice::NativeQuery& trial) {
    net::log_warning(fmt::format("{} is suspended: {}", id_, last_failure_));
    statistics_.suspended = true;
    trial_ = trial;
    pause();
}

void Guard::tell_failure(const lattice::NativeQuery& query) {
    if (!redis_) return;
    tell({"EVAL", count_script, "1", key_, std::to_string(failures_), last_failure_,
          shared::milliseconds(time_to_lapse())},
         query);
}

void Guard::tell(shared::Command command, std::optional<lattice::NativeQuery> failed) {
    ++telling_;
    redis_->call(std::move(command), [self = shared_from_this(), failed = std::move(failed)](
                                         const std::optional<shared::Value>& count) {
        const std::lock_guard lock(self->mutex_);
        --self->telling_;
        if (count) self->heard_ = "";  // So whatever is read next is news.
        if (!count || !failed || self->failures_ == 0 || self->failures_ >= failures_to_suspend)
            return;
        self->failures_ = static_cast<int>(count->number);
        if (self->failures_ < failures_to_suspend) return;
        self->suspend(*failed);
        self->redis_->call({"PEXPIRE", self->key_, shared::milliseconds(self->time_to_lapse())});
    });
}

net::Clock::duration Guard::time_to_lapse() const {
    if (failures_ < failures_to_suspend) return longest_pause;
    return pause_ + deadline_ + std::chrono::seconds(1);
}

void Guard::hear(const std::optional<std::string>& state) {
    const std::lock_guard lock(mutex_);
    if (telling_ > 0 || std::exchange(heard_, state) == state) return;
    const bool was_suspended = failures_ >= failures_to_suspend, tries = pause_.count() > 0;
    if (!state) {
        // Nobody is known to be trying it again, so the next search does.
        if (!was_suspended || tries) return;
        failures_ = failures_to_suspend - 1;
        statistics_.suspended = false;
        return;
    }
    std::uint16_t count = 0;
    std::from_chars(state->data(), state->data() + state->size(), count);
    if (count == 0) return recover();
    if (tries) return;
    failures_ = count;
    last_failure_ = state->substr(state->find(' ') + 1);
    statistics_.suspended = failures_ >= failures_to_suspend;
    if (failures_ >= failures_to_suspend && !was_suspended)
        net::log_warning(fmt::format("{} is suspended by another gateway: {}", id_, last_failure_));
}

void Guard::pause() {
    pause_ = std::max(first_pause_, std::min<net::Clock::duration>(2 * pause_, longest_pause));
    next_trial_ = net::Clock::now() + pause_;
    timer_ = strand_.at(next_trial_, [guard = weak_from_this()] {
        if (const auto self = guard.lock()) self->try_again();
    });
}

void Guard::try_again() {
    std::unique_lock lock(mutex_);
    const targets::Fetch trial{trial_, 0, 1, net::Clock::now() + deadline_};
    lock.unlock();
    target_->fetch(trial, [self = shared_from_this(), trial](const targets::Batch& batch) {
        // Even a refusal of the query shows that the server is back.
        const bool was_not_sent = batch.failure && (batch.failure->fault() == Fault::congested ||
                                                    batch.failure->fault() == Fault::suspended);
        if (!batch.failure || !(is_targets_fault(*batch.failure) || was_not_sent)) {
            return self->judge(trial, {}, std::nullopt);
        }
        const std::lock_guard held(self->mutex_);
        if (self->failures_ < failures_to_suspend) return;
        ++self->failures_;
        self->last_failure_ = batch.failure->what();
        self->pause();
        self->tell_failure(trial.query);
    });
}

}  // namespace latticegate::search
