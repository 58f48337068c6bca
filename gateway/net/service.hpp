// What the connections of one server share, whatever their protocol.
#pragma once

#include <condition_variable>
#include <mutex>

#include "gateway/net/server.hpp"

namespace latticegate::net {

/// Any thread may use it.
class Service : public std::enable_shared_from_this<Service> {
public:
    /// Its request is in flight until every copy is gone.
    using Ticket = std::shared_ptr<void>;

    Service(ServerOptions chosen, HttpHandler handler)
        : options(std::move(chosen)), http(std::move(handler)) {}

    /// Empty once the service is closed.
    [[nodiscard]] Ticket admit() {
        const std::lock_guard lock(mutex_);
        if (closed_) return nullptr;
        ++in_flight_;
        return {this, [self = shared_from_this()](void*) { self->release(); }};
    }

    void close() {
        const std::lock_guard lock(mutex_);
        closed_ = true;
    }

    [[nodiscard]] bool closed() const {
        const std::lock_guard lock(mutex_);
        return closed_;
    }

    void wait_until_idle(Deadline limit) {
        std::unique_lock lock(mutex_);
        idle_.wait_until(lock, limit, [this] { return in_flight_ == 0; });
    }

    const ServerOptions options;
    const HttpHandler http;

private:
    void release() {
        const std::lock_guard lock(mutex_);
        if (--in_flight_ == 0) idle_.notify_all();
    }

    mutable std::mutex mutex_;
    std::condition_variable idle_;
    std::size_t in_flight_ = 0;
    bool closed_ = false;
};

}  // namespace latticegate::net
