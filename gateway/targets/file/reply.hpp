// Answers one fetch exactly once, even while the work for it is still blocked.
#pragma once

#include <atomic>

#include "gateway/targets/target.hpp"

namespace latticegate::targets::file {

/// Any thread may use it. While it lives, it answers by itself at the deadline or on a stop.
class Reply {
public:
    [[nodiscard]] static std::shared_ptr<Reply> start(const net::Strand&, Fetch,
                                                      std::function<void(Batch)> done);
    Reply(Fetch fetch, std::function<void(Batch)> done)
        : fetch_(std::move(fetch)), done_(std::move(done)) {}

    [[nodiscard]] const Fetch& fetch() const { return fetch_; }
    /// Throws Error(cancelled) or Error(timeout) when an answer is no longer wanted.
    void check() const;
    /// Only the first of these calls counts.
    void send(Batch);
    void fail(const Error&);

private:
    [[nodiscard]] Error interruption() const;

    Fetch fetch_;
    std::function<void(Batch)> done_;
    std::atomic<bool> sent_ = false;
    net::Timer timer_;
    std::optional<std::stop_callback<net::Job>> on_stop_;
};

}  // namespace latticegate::targets::file
