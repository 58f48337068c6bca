// The threads of one relational database, each with a connection.
#pragma once

#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>

#include "gateway/targets/pending_answer.hpp"
#include "gateway/targets/sql/connection.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::targets::sql {

/// They are no lane of the runtime's, in which one slow database would hold up all
/// others. A thread starts when it is first needed. Any thread may submit.
class ConnectionPool {
public:
    using Connect = std::function<std::unique_ptr<SqlConnection>(const TimeLimit&)>;
    /// Runs within a transaction, and again on a new connection if a kept one was lost.
    using Work = std::function<Batch(SqlConnection&)>;

    ConnectionPool(net::Runtime&, std::size_t most, Connect);
    ConnectionPool(const ConnectionPool&) = delete;
    ConnectionPool& operator=(const ConnectionPool&) = delete;
    /// Calls off what is running, and waits for that.
    ~ConnectionPool();

    /// Calls `done` as Target::fetch does, on an I/O thread.
    void submit(const Fetch&, Work, std::function<void(Batch)> done);

private:
    struct Task {
        std::shared_ptr<PendingAnswer<Batch>> pending;
        Work work;
    };
    void serve();
    [[nodiscard]] Batch perform(const Task&, std::unique_ptr<SqlConnection>&) const;

    net::Runtime& runtime_;
    const std::size_t most_;
    const Connect connect_;

    std::mutex mutex_;
    std::condition_variable wanted_;
    std::list<Task> queue_;
    std::size_t busy_ = 0;
    std::atomic<bool> ending_ = false;
    std::vector<std::thread> threads_;
};

}  // namespace latticegate::targets::sql
