// The threads of one relational database, each with a connection.
#pragma once

#include <condition_variable>
#include <list>
#include <mutex>
#include <thread>

#include "gateway/targets/sql/connection.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::targets::sql {

/// They are not the runtime's few blocking threads, on which one slow database would hold up all
/// others. A thread starts when it is first needed. Any thread may submit.
class Workers {
public:
    using Connect = std::function<std::unique_ptr<SqlConnection>(const TimeLimit&)>;
    /// Runs within a transaction, and again on a new connection if a kept one was lost.
    using Work = std::function<Batch(SqlConnection&)>;

    Workers(net::Runtime&, std::size_t most, Connect);
    Workers(const Workers&) = delete;
    Workers& operator=(const Workers&) = delete;
    /// Calls off what is running, and waits for that.
    ~Workers();

    /// Calls `done` as Target::fetch does, on an I/O thread.
    void submit(const Fetch&, Work, std::function<void(Batch)> done);

private:
    struct Reply;
    struct Task;
    void serve();
    [[nodiscard]] Batch perform(Task&, std::unique_ptr<SqlConnection>&) const;

    const net::Strand strand_;
    const std::size_t most_;
    const Connect connect_;

    std::mutex mutex_;
    std::condition_variable wanted_;
    std::list<std::shared_ptr<Task>> queue_;
    std::size_t busy_ = 0;
    std::atomic<bool> ending_ = false;
    std::vector<std::thread> threads_;
};

}  // namespace latticegate::targets::sql
