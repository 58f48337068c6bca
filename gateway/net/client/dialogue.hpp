// A client's side of a protocol, without I/O: it takes bytes and says what to do next.
#pragma once

#include <any>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/error.hpp"

namespace latticegate::net {

struct Step {
    enum class Then : std::uint8_t {
        listen,     // Wait for bytes.
        reconnect,  // Close the connection and begin again on a new one.
        keep,       // Done, and the connection can serve another dialogue.
        hang_up,    // Done, and it cannot.
    };

    Then then = Then::listen;
    std::string bytes;              // Written first.
    std::any memory;                // With `keep`: what the connection's next dialogue should know.
    std::chrono::seconds pause{0};  // For which the server asks to be sent nothing, by anyone.
};

/// Its functions are called one at a time. If one throws, the dialogue fails with that error and
/// its connection is closed.
class Dialogue {
public:
    virtual ~Dialogue() = default;

    /// Whether an idle connection with this memory would save work.
    [[nodiscard]] virtual bool prefers(const std::any& /*memory*/) const { return false; }
    /// Tells the IP address of the server, before each begin().
    virtual void meet(const std::string& /*ip*/) {}
    /// `memory` is empty on a new connection.
    [[nodiscard]] virtual Step begin(std::any memory) = 0;
    [[nodiscard]] virtual Step receive(std::string_view bytes) = 0;
    /// The connection has ended, in order or not; `error` is there to be thrown. Never `listen`.
    [[nodiscard]] virtual Step lose(const Error& error, bool in_order) = 0;
    /// The last call, made exactly once. It may take its time: no connection waits for it.
    virtual void finish(std::optional<Error> failure) = 0;
};

}  // namespace latticegate::net
