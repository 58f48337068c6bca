// The Asio objects behind Runtime and Strand. Only runtime.cpp and tcp.cpp include this.
#pragma once

#include <array>
#include <atomic>
#include <thread>
#include <vector>

#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/strand.hpp>

#include "gateway/net/resolver.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::net {

namespace asio = boost::asio;
using Executor = asio::strand<asio::io_context::executor_type>;

/// A queue of jobs and the threads that run it.
class ThreadPool : public asio::io_context {
public:
    ThreadPool() = default;
    ~ThreadPool() { join(); }

    void start(unsigned count);
    void join();
    void add(Job);
    /// Destroys the jobs that never ran, and any that their destructors add.
    void discard();
    [[nodiscard]] bool discarding() const { return discarding_; }

private:
    void work();

    asio::executor_work_guard<executor_type> guard_{get_executor()};
    std::vector<std::thread> threads_;
    std::atomic<bool> discarding_ = false;
};

struct Runtime::State {
    ThreadPool io;
    std::array<ThreadPool, lane_count> lanes;
    Resolver resolver;
};

struct Strand::State {
    explicit State(ThreadPool& owner) : workers(owner), executor(owner.get_executor()) {}

    ThreadPool& workers;
    Executor executor;
};

}  // namespace latticegate::net
