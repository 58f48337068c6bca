// A scheduler whose clock moves only when a test runs it, on the test's own thread.
#pragma once

#include <map>

#include "gateway/search/results/scheduler.hpp"

namespace latticegate::test {

class ManualScheduler final : public search::Scheduler {
public:
    [[nodiscard]] net::Clock::time_point now() const override { return now_; }
    void post(net::Job job) override { post_at(now_, std::move(job)); }
    [[nodiscard]] Alarm at(net::Deadline when, net::Job job) override {
        const auto alarm = std::make_shared<bool>();
        post_at(when, [wanted = std::weak_ptr(alarm), job = std::move(job)] {
            if (!wanted.expired()) job();
        });
        return alarm;
    }

    void post_at(net::Deadline when, net::Job job) {
        jobs_.emplace(std::max(when, now_), std::move(job));
    }

    /// Runs all that falls due within this time, in order.
    void run_for(net::Clock::duration time) {
        const net::Deadline end = now_ + time;
        while (!jobs_.empty() && jobs_.begin()->first <= end) {
            const auto due = jobs_.extract(jobs_.begin());
            now_ = due.key();
            due.mapped()();
        }
        now_ = end;
    }

private:
    net::Clock::time_point now_{std::chrono::hours(1)};
    std::multimap<net::Deadline, net::Job> jobs_;
};

}  // namespace latticegate::test
