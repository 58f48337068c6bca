// The threads that all work runs on. Asio stays behind this header.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>

namespace latticegate::net {

using Clock = std::chrono::steady_clock;
using Deadline = Clock::time_point;
using Job = std::function<void()>;

class Resolver;

/// Work that blocks or may take long. Each kind has threads of its own, so that it holds no I/O
/// thread, and a backlog of one kind delays no other.
enum class Lane : std::uint8_t {
    searching,     // The index of a file, or the union catalogue.
    indexing,      // A file that is new or has changed.
    planning,      // Searches with a large query.
    explaining,    // Plans that are only shown.
    large_sets,    // Merging, sorting and counting facets in a result set of thousands of records.
    output,        // Users' stylesheets.
    sparql,        // Parsing and evaluating.
    mapper,        // Its calls wait for servers and files.
    certificates,  // Loading those that are trusted.
};
inline constexpr std::size_t lane_count = static_cast<std::size_t>(Lane::certificates) + 1;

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

/// Runs jobs one at a time, in order, on any I/O thread. Copies are the same
/// strand.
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
    /// Runs a job on a thread of the lane. Jobs start in the order in which they came.
    void post(Lane, Job);
    /// Joins the threads. Jobs that have not started never will.
    void stop();

    [[nodiscard]] Resolver& resolver();

    struct State;
    [[nodiscard]] State& state() { return *state_; }

private:
    std::unique_ptr<State> state_;
};

}  // namespace latticegate::net
