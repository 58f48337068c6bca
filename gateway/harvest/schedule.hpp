// Harvests the databases that have `every`, while the gateway serves.
#pragma once

#include <memory>

#include "dbconf/config.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::harvest {

/// Works on a thread of its own, one source at a time, and writes to the log. It holds the
/// catalogue's lock only while it harvests. Any thread may use it.
class Schedule {
public:
    /// Does nothing until follow().
    explicit Schedule(net::Runtime&);
    Schedule(const Schedule&) = delete;
    Schedule& operator=(const Schedule&) = delete;
    ~Schedule();

    /// Returns at once. A harvest under way is stopped, and resumed under this configuration.
    void follow(dbconf::Config);
    /// Ends any harvest, and waits for that. Call it before the runtime stops.
    void stop();

private:
    class Worker;
    std::unique_ptr<Worker> worker_;
};

}  // namespace latticegate::harvest
