// The threads that all work runs on. Asio stays behind this header.
#pragma once

#include <chrono>
#include <functional>
#include <memory>

namespace latticegate::net {

using Clock = std::chrono::steady_clock;
using Deadline = Clock::time_point;
using Job = std::function<void()>;

class Resolver;

/// Destroying or reassigning it cancels its job, unless that is already due. Any thread may.
class Timer {
public:
    Timer() = default;
    struct State;
    explicit Timer(std::shared_ptr<State> state) : state_(std::move(state)) {}
    Timer(Timer&&) noexcept = default;
    Timer& operator=(Timer&&) noexcept;
    ~Timer();

private:
    std::shared_ptr<State> state_;
};

/// Runs jobs one at a time, in order, on any I/O thread. Copies are the same strand.
class Strand {
public:
    struct State;
    explicit Strand(std::shared_ptr<State> state) : state_(std::move(state)) {}

    void post(Job) const;
    [[nodiscard]] Timer at(Deadline, Job) const;
    [[nodiscard]] State& state() const { return *state_; }

private:
    std::shared_ptr<State> state_;
};

/// Starts its threads at once. Call stop() before destroying what jobs refer to, and destroy
/// everything made from a runtime before the runtime. A job that throws is logged, and SIGPIPE
/// is blocked on its threads.
class Runtime {
public:
    explicit Runtime(unsigned threads);  // 0: one for each core.
    Runtime(const Runtime&) = delete;
    Runtime& operator=(const Runtime&) = delete;
    ~Runtime();

    [[nodiscard]] Strand make_strand();
    /// Runs a job on any I/O thread, in no order with other jobs.
    void post(Job);
    /// Runs a job that may block, such as a file search, on a few threads kept for that.
    void post_blocking(Job);
    /// Joins the threads. Jobs that have not started never will.
    void stop();

    [[nodiscard]] Resolver& resolver();

    struct State;
    [[nodiscard]] State& state() { return *state_; }

private:
    std::unique_ptr<State> state_;
};

}  // namespace latticegate::net
