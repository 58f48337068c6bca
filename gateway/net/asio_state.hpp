// The Asio objects behind Runtime and Strand. Only runtime.cpp and tcp.cpp include this.
#pragma once

#include <atomic>
#include <boost/asio/executor_work_guard.hpp>
#include <boost/asio/io_context.hpp>
#include <boost/asio/strand.hpp>
#include <thread>
#include <vector>

#include "gateway/net/resolver.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::net {

namespace asio = boost::asio;
using Executor = asio::strand<asio::io_context::executor_type>;

/// A queue of jobs and the threads that run it.
class Workers : public asio::io_context {
public:
    Workers() = default;
    ~Workers() { join(); }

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
    Workers io;
    Workers blocking;
    Resolver resolver;
};

struct Strand::State {
    explicit State(Workers& owner) : workers(owner), executor(owner.get_executor()) {}

    Workers& workers;
    Executor executor;
};

}  // namespace latticegate::net
