// A connection as a stream of bytes, whether plain or encrypted.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

namespace latticegate::net {

/// Why an operation failed, as the end of a sentence: "connection refused".
using IoProblem = std::optional<std::string>;

/// Use it only on the strand that it was made on. Callbacks run there, never from within the call
/// that took them, and never after close(). A stream does not store them, so they may own its
/// owner. A pending operation keeps the stream open until close().
class Stream {
public:
    /// No bytes means the end of the stream. The bytes last only as long as the call.
    using Received = std::function<void(const IoProblem&, std::string_view bytes)>;
    using Done = std::function<void(const IoProblem&)>;

    virtual ~Stream() = default;

    /// Waits for some bytes, holding no buffer meanwhile. One read at a time.
    virtual void read(Received) = 0;
    /// Writes all the bytes, after those of earlier writes. `done` may be empty.
    virtual void write(std::string bytes, Done done) = 0;
    /// Tells the peer that nothing more will be written. Call it when the writes are done.
    virtual void finish() = 0;
    virtual void close() = 0;
};

}  // namespace latticegate::net
