// TCP sockets, connecting and listening. Addresses here are IP addresses, never names.
#pragma once

#include <cstdint>
#include <memory>

#include "gateway/net/runtime.hpp"
#include "gateway/net/stream.hpp"

namespace latticegate::net {

/// "host:port", with brackets around an IPv6 address.
[[nodiscard]] std::string host_and_port(const std::string& host, std::uint16_t port);

/// Call it on `strand`. The stream is usable once `done` reports no problem.
[[nodiscard]] std::shared_ptr<Stream> connect_tcp(const Strand& strand, const std::string& ip,
                                                  std::uint16_t port, Stream::Done done);

struct ConnectionSlot;

/// An accepted connection, with a strand of its own.
struct Peer {
    Strand strand;
    std::shared_ptr<Stream> stream;
    std::string ip;
    std::shared_ptr<const ConnectionSlot> slot;  // The server sets this and the next.
    bool secure = false;
};

class Listener {
public:
    virtual ~Listener() = default;

    [[nodiscard]] virtual std::uint16_t port() const = 0;
    /// Any thread may call it. `closed` runs once the port is free.
    virtual void close(Job closed) = 0;
};

/// Accepts until it is closed, outlasting errors such as a lack of file descriptors. `accepted`
/// runs on the peer's strand. Throws Error(unavailable).
[[nodiscard]] std::shared_ptr<Listener> listen_tcp(Runtime&, const std::string& ip,
                                                   std::uint16_t port,
                                                   std::function<void(const Peer&)> accepted);

}  // namespace latticegate::net
