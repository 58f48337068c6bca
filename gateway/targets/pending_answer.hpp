// Answers one request exactly once and by its deadline, even while the work for it is blocked.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <optional>
#include <stop_token>
#include <utility>

#include "base/error.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::targets {

/// What the thread that does the work holds. Any thread may use it. A Result has a member
/// `failure`.
///
/// It does not own the callback, which the deadline's timer does. The callback may be what keeps a
/// target alive, and so its threads: one of them that let go of it last would have to join itself.
template <class Result>
class PendingAnswer : public std::enable_shared_from_this<PendingAnswer<Result>> {
public:
    /// The failure to give at the deadline. It is told whether the work had begun.
    using Lateness = Error (*)(bool has_begun);

    /// `done` is called on an I/O thread, never from within a call.
    [[nodiscard]] static std::shared_ptr<PendingAnswer> start(net::Runtime& runtime,
                                                              net::Deadline deadline,
                                                              std::stop_token stop,
                                                              Lateness lateness,
                                                              std::function<void(Result)> done) {
        const auto waiter = std::make_shared<Waiter>();
        waiter->done = std::move(done);
        std::shared_ptr<PendingAnswer> pending(
            new PendingAnswer(runtime.make_strand(), deadline, std::move(stop), lateness, waiter));
        pending->strand_.post([pending, waiter] { pending->watch(waiter); });
        return pending;
    }

    [[nodiscard]] net::Deadline deadline() const { return deadline_; }
    [[nodiscard]] bool is_answered() const { return waiter_.expired(); }

    /// Throws the request's failure once the answer is no longer wanted.
    void check() const {
        if (stop_.stop_requested() || net::Clock::now() >= deadline_) throw interruption();
    }
    /// Says that its time in a queue has ended. Throws as check() does.
    void begin() {
        check();
        has_begun_ = true;
    }

    /// Only the first answer or failure counts.
    void answer(Result result) const {
        strand_.post([weak = waiter_, result = std::move(result)]() mutable {
            if (const auto waiter = weak.lock()) waiter->send(std::move(result));
        });
    }
    void fail(const Error& error) const { answer({.failure = error}); }

private:
    /// Belongs to the strand.
    struct Waiter {
        std::function<void(Result)> done;
        net::Timer timer;
        std::optional<std::stop_callback<net::Job>> on_stop;

        void send(Result result) {
            timer = {};
            if (done) std::exchange(done, nullptr)(std::move(result));
        }
    };

    PendingAnswer(net::Strand strand, net::Deadline deadline, std::stop_token stop,
                  Lateness lateness, std::weak_ptr<Waiter> waiter)
        : strand_(std::move(strand)),
          deadline_(deadline),
          stop_(std::move(stop)),
          lateness_(lateness),
          waiter_(std::move(waiter)) {}

    void watch(const std::shared_ptr<Waiter>& waiter) const {
        const auto self = this->shared_from_this();
        waiter->timer = strand_.at(
            deadline_, [self, waiter] { waiter->send({.failure = self->interruption()}); });
        waiter->on_stop.emplace(stop_, [self] { self->fail(self->interruption()); });
    }

    [[nodiscard]] Error interruption() const {
        if (stop_.stop_requested()) return {Fault::cancelled, "the search was cancelled"};
        return lateness_(has_begun_);
    }

    const net::Strand strand_;
    const net::Deadline deadline_;
    const std::stop_token stop_;
    const Lateness lateness_;
    const std::weak_ptr<Waiter> waiter_;
    std::atomic<bool> has_begun_ = false;
};

}  // namespace latticegate::targets
