// Accepts connections and serves HTTP or Z39.50 on them, with or without TLS.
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
        virtual void begin(HttpResponse) = 0;
        virtual void write(std::string) = 0;
        [[nodiscard]] virtual std::stop_token left() const = 0;
    };
    explicit Reply(std::shared_ptr<Channel> channel) : channel_(std::move(channel)) {}

    /// Call it once. If every copy is dropped without that, the client gets HTTP 500.
    void send(HttpResponse response) const { channel_->send(std::move(response)); }
    /// Instead of send(): a response whose body goes on with each write(), and ends, with the
    /// connection, when every copy is dropped.
    void begin(HttpResponse response) const { channel_->begin(std::move(response)); }
    void write(std::string piece) const { channel_->write(std::move(piece)); }
    /// Is stopped when the client leaves.
    [[nodiscard]] std::stop_token left() const { return channel_->left(); }

private:
    std::shared_ptr<Channel> channel_;
};

/// Runs on an I/O thread, so it must not block. If it throws, the client gets HTTP 500.
using HttpHandler = std::function<void(const HttpRequest&, const Reply&)>;

class Admission;
struct Peer;
/// Takes over a connection whose first bytes are not HTTP's, on the peer's strand.
using ProtocolHandler = std::function<void(const std::shared_ptr<Admission>&, const Peer&,
                                           std::string_view first_bytes)>;

struct ServerOptions {
    std::string host = "127.0.0.1";
    std::uint16_t port = 0;
};

class Server {
public:
    /// Listens at once. Throws Error(bad_configuration) for a host that has no address, and
    /// Error(unavailable) if the system refuses the address, which may pass.
    Server(Runtime&, const ServerOptions&, std::shared_ptr<Admission>);

    [[nodiscard]] std::uint16_t port() const;
    /// Stops accepting, and blocks until the requests in flight are answered or `limit` passes.
    void drain(Deadline limit);

private:
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace latticegate::net
