#include "gateway/search/health/guard.hpp"

namespace latticegate::search {

Guard::Guard(const targets::Context& context, std::shared_ptr<targets::Target> target,
             std::shared_ptr<CircuitBreaker> breaker)
    : target_(std::move(target)),
      breaker_(std::move(breaker)),
      statistics_(statistics_of(context.database->id)),
      runtime_(context.runtime) {}

void Guard::activate(const dbconf::Config& config) {
    if (breaker_) breaker_->attach(target_, config);
}

void Guard::fetch(targets::Fetch fetch, std::function<void(targets::Batch)> done) {
    if (auto why = breaker_ ? breaker_->reason() : std::nullopt) {
        ++statistics_.failures[static_cast<std::size_t>(Fault::suspended)];
        return runtime_.post(
            [why = std::move(why), done = std::move(done)] { done({.failure = why}); });
    }
    target_->fetch(fetch, [self = shared_from_this(), fetch, began = net::Clock::now(),
                           done = std::move(done)](targets::Batch batch) {
        Statistics& statistics = self->statistics_;
        statistics.count_fetch(net::Clock::now() - began);
        statistics.records += batch.records.size();
        if (batch.failure && fetch.is_hint) return done(std::move(batch));
        if (batch.failure) ++statistics.failures[static_cast<std::size_t>(batch.failure->fault())];
        if (self->breaker_) self->breaker_->judge(fetch, began, batch.failure);
        done(std::move(batch));
    });
}

void Guard::scan(targets::Scan scan, std::function<void(targets::TermList)> done) {
    if (auto why = breaker_ ? breaker_->reason() : std::nullopt)
        return done({.failure = std::move(why)});
    target_->scan(std::move(scan), std::move(done));
}

void Guard::close(const std::function<void()>& done) {
    if (breaker_) breaker_->detach(*target_);
    target_->close(done);
}

}  // namespace latticegate::search
