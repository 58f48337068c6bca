// Opens a stream to a server: looks its name up, connects, and secures the connection if asked.
#pragma once

#include <cstdint>
#include <memory>

#include "gateway/net/runtime.hpp"
#include "gateway/net/stream.hpp"

namespace latticegate::net {

class Resolver;
class Trust;

struct Endpoint {
    std::string host;  // A name, or an IP address without brackets.
    std::uint16_t port = 0;
    std::shared_ptr<Trust> trust;  // If set, the connection uses TLS.
    std::string referrer;          // The IP address of the server that redirected here, if one did.

    bool operator==(const Endpoint&) const = default;
};

/// "host:port", for messages.
[[nodiscard]] std::string to_string(const Endpoint&);

/// Destroying it gives up, and its callback is then never called.
class Dial;
using Dialled = std::function<void(const IoProblem&, std::shared_ptr<Stream>)>;

/// Tries every address of the host to which the referrer may_redirect(); one that stays silent
/// holds the next up only briefly. It has no deadline of its own.
/// Call it, and destroy its result, on `strand`, where `done` runs later.
[[nodiscard]] std::shared_ptr<Dial> dial(Runtime&, Resolver&, const Strand& strand, Endpoint,
                                         Dialled done);
/// The IP address that it connected to.
[[nodiscard]] const std::string& peer_of(const Dial&);

}  // namespace latticegate::net
