// Answers one fetch or scan exactly once, even while the work for it is still blocked.
#pragma once

#include <atomic>

#include "gateway/targets/file/snapshot.hpp"

namespace latticegate::targets::file {

/// What is asked of a file.
struct Task {
    net::Deadline deadline;
    std::stop_token stop;
    /// Blocks, and may throw. Returns the job that hands over what it found.
    std::function<net::Job(Snapshot&, const catalog::Checkpoint&)> work;
    std::function<void(const Error&)> fail;
};

/// Any thread may use it. While it lives, it answers by itself at the deadline or on a stop.
class Reply {
public:
    [[nodiscard]] static std::shared_ptr<Reply> start(const net::Strand&, Task);
    explicit Reply(Task task) : task_(std::move(task)) {}

    /// Does the task's work. Throws Error(cancelled) or Error(timeout) when an answer is no longer
    /// wanted.
    [[nodiscard]] net::Job work(Snapshot&) const;
    /// Only the first of these calls counts.
    void send(const net::Job& handing_over);
    void fail(const Error&);

private:
    [[nodiscard]] Error interruption() const;

    const Task task_;
    std::atomic<bool> sent_ = false;
    net::Timer timer_;
    std::optional<std::stop_callback<net::Job>> on_stop_;
};

}  // namespace latticegate::targets::file
