#include "gateway/search/results/scheduler.hpp"

#include <atomic>
#include <deque>
#include <mutex>

#include "base/error.hpp"
#include "base/log.hpp"

namespace latticegate::search {
namespace {

/// A strand that can move from one pool of threads to another.
class RuntimeScheduler final : public Scheduler,
                               public std::enable_shared_from_this<RuntimeScheduler> {
public:
    explicit RuntimeScheduler(net::Runtime& runtime)
        : runtime_(runtime), timers_(runtime.make_strand()) {}

    [[nodiscard]] net::Clock::time_point now() const override { return net::Clock::now(); }

    void post(net::Job job) override {
        std::shared_ptr<Queue> queue;
        std::unique_lock lock(mutex_);
        queue = queue_.lock();
        const bool is_idle = queue == nullptr;
        if (is_idle) queue_ = queue = std::make_shared<Queue>();
        queue->push_back(std::move(job));
        lock.unlock();
        if (is_idle) take_turn(queue);
    }

    [[nodiscard]] Alarm at(net::Deadline when, net::Job job) override {
        const auto alarm = std::make_shared<net::Timer>();
        net::Job if_wanted = [wanted = std::weak_ptr(alarm), job = std::move(job)] {
            if (!wanted.expired()) job();
        };
        *alarm = timers_.at(
            when, [self = shared_from_this(), due = std::move(if_wanted)] { self->post(due); });
        return alarm;
    }

    void expect_long_jobs() override { has_long_jobs_ = true; }

private:
    using Queue = std::deque<net::Job>;

    void take_turn(const std::shared_ptr<Queue>& queue) {
        net::Job turn = [self = shared_from_this(), queue] { self->run_next(queue); };
        has_long_jobs_ ? runtime_.post(net::Lane::large_sets, std::move(turn))
                       : runtime_.post(std::move(turn));
    }

    void run_next(const std::shared_ptr<Queue>& queue) {
        std::unique_lock lock(mutex_);
        net::Job job = std::move(queue->front());
        queue->pop_front();
        lock.unlock();
        if (const auto failure = failure_of(job))
            log_error(std::string("a job failed: ") + failure->what());
        job = {};  // What it owns is freed before the next job starts.

        lock.lock();
        if (queue->empty()) return queue_.reset();
        lock.unlock();
        take_turn(queue);
    }

    net::Runtime& runtime_;
    const net::Strand timers_;
    std::atomic<bool> has_long_jobs_ = false;
    std::mutex mutex_;
    /// Owned by the turn that is posted or running. Jobs own the set, and the set owns this, so a
    /// queue that it owned would keep them all alive when the runtime stops.
    std::weak_ptr<Queue> queue_;
};

}  // namespace

std::shared_ptr<Scheduler> make_scheduler(net::Runtime& runtime) {
    return std::make_shared<RuntimeScheduler>(runtime);
}

}  // namespace latticegate::search
