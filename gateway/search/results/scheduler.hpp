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

    /// Says that the set has become so large that sorting it or counting its facets takes long.
    virtual void expect_long_jobs() {}
};

/// With the real clock. Its jobs run on the I/O threads, and long ones in the lane for large sets.
[[nodiscard]] std::shared_ptr<Scheduler> make_scheduler(net::Runtime&);

}  // namespace latticegate::search
