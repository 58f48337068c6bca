// A gateway that serves, and whose configuration can be replaced while it does.
#pragma once

#include <atomic>
#include <deque>
#include <thread>

#include "gateway/harvest/schedule.hpp"
#include "gateway/net/server/admission.hpp"
#include "gateway/search/gateway.hpp"
#include "gateway/server/deployment.hpp"

namespace latticegate::server {

/// For the thread that made it.
class Daemon {
public:
    /// Reads the deployment again, for a reload. It may throw.
    using Read = std::function<Deployment()>;

    /// Starts the threads.
    Daemon(Deployment, Read);
    Daemon(const Daemon&) = delete;
    Daemon& operator=(const Daemon&) = delete;
    /// Stops accepting, answers the requests in flight, and takes leave of the targets.
    ~Daemon();

    /// Indexes the files. Blocks.
    void prepare() const { current().prepare({}); }
    /// Starts the scheduled harvests too. Returns the port. Throws Error.
    std::uint16_t listen();
    /// Returns at once; the log tells the outcome. Calls during a reload cause one more.
    /// `done` may be unset; it gets the reason if the reload was refused.
    void request_reload(std::function<void(const std::string&)> done = {});

private:
    struct Retired {
        search::Gateway gateway;
        net::Deadline idle_by;
    };

    [[nodiscard]] search::Gateway current() const;
    [[nodiscard]] net::Handlers handlers();
    /// Reloads, and closes retired gateways, on a thread of its own, since both block.
    void keep(const std::stop_token&);
    /// Returns why it was refused, if it was.
    std::string reload(const std::stop_token&);
    void replace(Deployment, const std::stop_token&);

    const Read read_;
    const dbconf::Address address_;
    const unsigned threads_;
    net::Runtime runtime_;

    mutable std::mutex mutex_;  // Guards the next two.
    search::Gateway gateway_;
    std::vector<std::function<void(const std::string&)>> reloads_wanted_;
    std::condition_variable_any woken_;

    std::deque<Retired> retired_;  // The keeper's own.
    std::atomic<std::uint64_t> reloads_ = 0, refused_reloads_ = 0;
    std::shared_ptr<net::Admission> admission_;
    std::optional<net::Server> server_;
    harvest::Schedule schedule_{runtime_};
    std::jthread keeper_;
};

}  // namespace latticegate::server
