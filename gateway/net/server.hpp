// Accepts connections and serves HTTP on them.
#pragma once

#include <cstdint>
#include <stop_token>

#include "gateway/net/http.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::net {

/// The way back to one client. Copies are the same reply; any thread may use it.
class Reply {
public:
    class Channel {
    public:
        virtual ~Channel() = default;
        virtual void send(HttpResponse) = 0;
    };
    explicit Reply(std::shared_ptr<Channel> channel) : channel_(std::move(channel)) {}

    /// Call it once. If every copy is dropped without that, the client gets HTTP 500.
    void send(HttpResponse response) const { channel_->send(std::move(response)); }

private:
    std::shared_ptr<Channel> channel_;
};

/// Runs on an I/O thread, so it must not block. If it throws, the client gets HTTP 500.
using HttpHandler = std::function<void(const HttpRequest&, const Reply&)>;

struct ServerOptions {
    std::string host = "127.0.0.1";
    std::uint16_t port = 0;
    std::size_t max_header_bytes = 64U << 10U;
    std::size_t max_body_bytes = 1U << 20U;
    std::chrono::seconds idle_timeout{60};
};

class Server {
public:
    /// Listens at once. Throws Error(bad_configuration) if it cannot.
    Server(Runtime&, const ServerOptions&, HttpHandler);

    [[nodiscard]] std::uint16_t port() const;
    /// Stops accepting, and blocks until the requests in flight are answered or `limit` passes.
    void drain(Deadline limit);

private:
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace latticegate::net
