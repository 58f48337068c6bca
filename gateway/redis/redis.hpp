// The connection to the Redis server through which gateways share their state.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "gateway/net/runtime.hpp"

namespace latticegate::dbconf {
struct RedisSettings;
}

namespace latticegate::redis {

using Command = std::vector<std::string>;

/// What is not there is 0, unset or empty.
struct Value {
    std::int64_t number = 0;
    std::optional<std::string> text;
    std::vector<Value> items;
};

/// Calls are pipelined, and answered in order. When the server refuses one, hangs up or is silent
/// for a second, every call fails at once until a new connection works. Any thread may use it.
class Redis {
public:
    /// Gets nothing if the call failed. It runs on an I/O thread, never from within the call.
    using Done = std::function<void(std::optional<Value>)>;
    /// Gets the key's text, or nothing if there is none or it cannot be read.
    using Watcher = std::function<void(const std::optional<std::string>&)>;

    /// Does no I/O before start() or a call.
    Redis(net::Runtime&, const dbconf::RedisSettings&);
    Redis(const Redis&) = delete;
    Redis& operator=(const Redis&) = delete;
    /// Calls that were made still end.
    ~Redis();

    void start() const;
    void call(Command, Done done = {}) const;
    /// Reads the key four times a second, in one call with all the others that are watched.
    void watch(std::string key, Watcher) const;
    /// Why calls fail. Empty while they do not.
    [[nodiscard]] std::string problem() const;

private:
    class Connection;
    struct Link;

    std::shared_ptr<Link> link_;
};

/// "latticegate:KIND:DIGEST", which does not give the name away.
[[nodiscard]] std::string key_for(std::string_view kind, std::string_view name);
/// In whole milliseconds, as Redis takes it.
[[nodiscard]] std::string milliseconds(net::Clock::duration);

}  // namespace latticegate::redis
