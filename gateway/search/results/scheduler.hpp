// The time and the order of work for one result set. A test gives it a clock of its own.
#pragma once

#include <memory>

#include "gateway/net/runtime.hpp"

namespace latticegate::search {

/// Runs jobs one at a time. Any thread may use it.
class Scheduler {
public:
    /// Its job is cancelled when the last copy is gone. The job may own whatever owns this.
    using Alarm = std::shared_ptr<void>;

    virtual ~Scheduler() = default;

    [[nodiscard]] virtual net::Clock::time_point now() const = 0;
    virtual void post(net::Job) = 0;
    [[nodiscard]] virtual Alarm at(net::Deadline, net::Job) = 0;
};

/// With the real clock, on the I/O threads.
class StrandScheduler final : public Scheduler {
public:
    explicit StrandScheduler(net::Runtime& runtime) : strand_(runtime.make_strand()) {}

    [[nodiscard]] net::Clock::time_point now() const override { return net::Clock::now(); }
    void post(net::Job job) override { strand_.post(std::move(job)); }
    [[nodiscard]] Alarm at(net::Deadline when, net::Job job) override {
        return std::make_shared<net::Timer>(strand_.at(when, std::move(job)));
    }

private:
    net::Strand strand_;
};

}  // namespace latticegate::search
