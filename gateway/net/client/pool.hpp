// Holds dialogues with a server over a bounded number of reusable connections.
#pragma once

#include <stop_token>

#include "gateway/net/client/dial.hpp"
#include "gateway/net/client/dialogue.hpp"
#include "gateway/net/client/pacer.hpp"
#include "gateway/net/client/pause.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::net {

struct PoolOptions {
    std::size_t connections = 4;  // Open at once, idle ones included.
    std::chrono::seconds idle_timeout{60};
    std::string farewell;          // Written to an idle connection before it is closed.
    std::shared_ptr<Pacer> pacer;  // Gives a turn for each request. Null: no limit.
    std::shared_ptr<Pause> pause;  // What the server has asked for. Null: one of the pool's own.
};

/// Where a dialogue that goes on with earlier work stands in the queue.
struct QueuePosition {
    Clock::time_point since = Clock::time_point::max();  // It passes those that came after this.
    Clock::time_point not_before;
};

/// Dialogues get connections in the order in which they came. Any thread may use a pool.
/// Destroying it closes the idle connections and lets the dialogues under way finish.
class Pool {
public:
    Pool(Runtime&, PoolOptions);
    Pool(const Pool&) = delete;
    Pool& operator=(const Pool&) = delete;
    ~Pool();

    /// The dialogue is finished on an I/O thread, never from within this call. The deadline and
    /// the token (cancelled) end it at any stage. The deadline is a timeout if the server took the
    /// time, and congested if the pool did. A pause that outlasts it fails at once (suspended).
    void hold(std::shared_ptr<Dialogue>, Endpoint, Deadline, std::stop_token,
              QueuePosition = {}) const;
    /// Takes leave on the idle connections, calls `done` on an I/O thread, and keeps no more.
    void close(Job done) const;

private:
    class State;
    std::shared_ptr<State> state_;
};

}  // namespace latticegate::net
