// Looks up host names without blocking the caller.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace latticegate::net {

struct Addresses {
    std::vector<std::string> ips;  // In the order in which to try them.
    std::string problem;           // Why there are none.
};

[[nodiscard]] bool is_ip_address(const std::string& host);
/// Asks the system, and blocks.
[[nodiscard]] Addresses look_up(const std::string& host);

/// The system's look-up cannot be interrupted. So each name that is being looked up has a thread
/// that nothing joins, and a slow one delays neither other names nor the program's exit. Requests
/// for one name share a look-up, and a success is remembered for a short while.
class Resolver {
public:
    using LookUp = std::function<Addresses(const std::string& host)>;
    using Done = std::function<void(const Addresses&)>;

    explicit Resolver(LookUp = look_up);
    Resolver(const Resolver&) = delete;
    Resolver& operator=(const Resolver&) = delete;
    ~Resolver() { abandon(); }

    /// Any thread may call it. `done` runs within this call or on the look-up's thread, perhaps
    /// under the resolver's lock: it should only post a job.
    void resolve(const std::string& host, Done done);
    /// Once this returns, no earlier request is answered.
    void abandon();

private:
    struct State;
    std::shared_ptr<State> state_;
};

}  // namespace latticegate::net
