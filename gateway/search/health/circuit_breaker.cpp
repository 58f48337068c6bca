#include "gateway/search/health/circuit_breaker.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "base/log.hpp"
#include "base/parse_number.hpp"

namespace latticegate::search {
namespace {

/// Takes the least that the count can be, the failure, and how long to keep them. Gives the count.
constexpr const char* count_script = R"(
    local before = string.match(redis.call('GET', KEYS[1]) or '', '^%d%d?%d?%d?%d?') or 0
    local count = math.max(before + 1, ARGV[1])
    redis.call('SET', KEYS[1], count .. ' ' .. ARGV[2], 'PX', ARGV[3])
    return count)";

}  // namespace

bool is_targets_fault(const Error& error) {
    // A server that refuses a query is alive.
    return blame(error.fault()) == Blame::target && error.fault() != Fault::diagnostic;
}

CircuitBreaker::CircuitBreaker(net::Runtime& runtime, std::string database)
    : id_(std::move(database)), statistics_(statistics_of(id_)), strand_(runtime.make_strand()) {}

void CircuitBreaker::attach(std::shared_ptr<targets::Target> target, const dbconf::Config& config) {
    const std::lock_guard lock(mutex_);
    const bool was_detached = std::exchange(target_, std::move(target)) == nullptr;
    statistics_.suspended = failures_ >= failures_to_suspend;
    deadline_ = config.deadline;
    first_pause_ = config.suspension;
    if (was_detached && pause_.count() > 0) set_timer();
}

void CircuitBreaker::detach(const targets::Target& target) {
    const std::lock_guard lock(mutex_);
    if (target_.get() != &target) return;
    target_.reset();
    timer_ = {};
}

void CircuitBreaker::share(std::shared_ptr<redis::Redis> redis, std::string_view name) {
    const std::lock_guard lock(mutex_);
    if (redis == redis_) return;
    redis_ = std::move(redis);
    if (!redis_) return hear(std::nullopt);
    key_ = redis::key_for("failures", name);
    redis_->watch(key_, [weak = weak_from_this(),
                         from = std::weak_ptr(redis_)](const std::optional<std::string>& state) {
        const auto self = weak.lock();
        if (!self) return;
        const std::lock_guard held(self->mutex_);
        if (self->redis_ && self->redis_ == from.lock() && self->telling_ == 0) self->hear(state);
    });
}

void CircuitBreaker::abandon() {
    const std::lock_guard lock(mutex_);
    tell_recovery();
    is_abandoned_ = true;
    failures_ = 0;
    recover();
    redis_.reset();
}

std::optional<Error> CircuitBreaker::reason() {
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

void CircuitBreaker::judge(const targets::Fetch& fetch, net::Clock::time_point began,
                           const std::optional<Error>& failure) {
    const std::lock_guard lock(mutex_);
    if (is_abandoned_) return;
    if (!failure) {
        tell_recovery();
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

void CircuitBreaker::recover() {
    if (failures_ >= failures_to_suspend) log_info(id_ + " answers again");
    failures_ = 0;
    pause_ = {};
    timer_ = {};
    statistics_.suspended = false;
}

void CircuitBreaker::suspend(const lattice::NativeQuery& trial) {
    log_warning(fmt::format("{} is suspended: {}", id_, last_failure_));
    statistics_.suspended = true;
    trial_ = trial;
    pause();
}

void CircuitBreaker::tell_recovery() {
    if (redis_ && failures_ > 0)
        tell({"SET", key_, "0", "PX", redis::milliseconds(longest_pause)}, std::nullopt);
}

void CircuitBreaker::tell_failure(const lattice::NativeQuery& query) {
    if (!redis_) return;
    tell({"EVAL", count_script, "1", key_, std::to_string(failures_), last_failure_,
          redis::milliseconds(time_to_lapse())},
         query);
}

void CircuitBreaker::tell(redis::Command command, std::optional<lattice::NativeQuery> failed) {
    ++telling_;
    redis_->call(std::move(command), [self = shared_from_this(), failed = std::move(failed)](
                                         const std::optional<redis::Value>& count) {
        const std::lock_guard lock(self->mutex_);
        --self->telling_;
        if (count) self->heard_ = "";  // So whatever is read next is news.
        if (!count || !failed || self->failures_ == 0 || self->failures_ >= failures_to_suspend)
            return;
        self->failures_ = static_cast<int>(count->number);
        if (self->failures_ < failures_to_suspend) return;
        self->suspend(*failed);
        if (!self->redis_) return;
        self->redis_->call({"PEXPIRE", self->key_, redis::milliseconds(self->time_to_lapse())});
    });
}

net::Clock::duration CircuitBreaker::time_to_lapse() const {
    if (failures_ < failures_to_suspend) return longest_pause;
    return pause_ + deadline_ + std::chrono::seconds(1);
}

void CircuitBreaker::hear(const std::optional<std::string>& state) {
    if (std::exchange(heard_, state) == state) return;
    const bool was_suspended = failures_ >= failures_to_suspend, tries = pause_.count() > 0;
    if (!state) {
        // Nobody is known to be trying it again, so the next search does.
        if (!was_suspended || tries) return;
        failures_ = failures_to_suspend - 1;
        statistics_.suspended = false;
        return;
    }
    const int count = leading_number<std::uint16_t>(*state).value_or(0);
    if (count == 0) return recover();
    if (tries) return;
    failures_ = count;
    last_failure_ = state->substr(state->find(' ') + 1);
    statistics_.suspended = failures_ >= failures_to_suspend;
    if (failures_ >= failures_to_suspend && !was_suspended)
        log_warning(fmt::format("{} is suspended by another gateway: {}", id_, last_failure_));
}

void CircuitBreaker::pause() {
    pause_ = std::max(first_pause_, std::min<net::Clock::duration>(2 * pause_, longest_pause));
    next_trial_ = net::Clock::now() + pause_;
    set_timer();
}

void CircuitBreaker::set_timer() {
    timer_ = strand_.at(next_trial_, [weak = weak_from_this()] {
        if (const auto self = weak.lock()) self->try_again();
    });
}

void CircuitBreaker::try_again() {
    std::unique_lock lock(mutex_);
    const targets::Fetch trial{trial_, 0, 1, net::Clock::now() + deadline_};
    const auto target = target_;
    lock.unlock();
    if (!target) return;
    target->fetch(trial, [self = shared_from_this(), target, trial](const targets::Batch& batch) {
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
