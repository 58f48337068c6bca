#include "gateway/search/health/circuit_breaker.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "base/log.hpp"

namespace latticegate::search {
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
    if (redis == (shared_ ? shared_->redis() : nullptr)) return;
    if (!redis) {
        shared_.reset();
        return hear({});
    }
    shared_ = std::make_shared<SharedFailures>(std::move(redis), name);
    shared_->watch([weak = weak_from_this(), from = std::weak_ptr(shared_)] {
        const auto self = weak.lock();
        if (!self) return;
        const std::lock_guard held(self->mutex_);
        if (!self->shared_ || self->shared_ != from.lock()) return;
        if (const auto news = self->shared_->take_news()) self->hear(*news);
    });
}

void CircuitBreaker::abandon() {
    const std::lock_guard lock(mutex_);
    tell_recovery();
    is_abandoned_ = true;
    failures_ = 0;
    recover();
    shared_.reset();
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
    if (shared_ && failures_ > 0) shared_->tell_recovery(longest_pause);
}

void CircuitBreaker::tell_failure(const lattice::NativeQuery& query) {
    if (!shared_) return;
    shared_->tell_failure(
        failures_, last_failure_, time_to_lapse(),
        [self = shared_from_this(), query](int count) { self->on_counted(count, query); });
}

void CircuitBreaker::on_counted(int count, const lattice::NativeQuery& failed) {
    const std::lock_guard lock(mutex_);
    if (failures_ == 0 || failures_ >= failures_to_suspend) return;
    failures_ = count;
    if (failures_ < failures_to_suspend) return;
    suspend(failed);
    if (shared_) shared_->extend(time_to_lapse());
}

net::Clock::duration CircuitBreaker::time_to_lapse() const {
    if (failures_ < failures_to_suspend) return longest_pause;
    return pause_ + deadline_ + std::chrono::seconds(1);
}

void CircuitBreaker::hear(const SharedFailures::News& news) {
    const bool was_suspended = failures_ >= failures_to_suspend, tries = pause_.count() > 0;
    if (!news.count) {
        // Nobody is known to be trying it again, so the next search does.
        if (!was_suspended || tries) return;
        failures_ = failures_to_suspend - 1;
        statistics_.suspended = false;
        return;
    }
    if (news.count == 0) return recover();
    if (tries) return;
    failures_ = *news.count;
    last_failure_ = news.last_failure;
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
