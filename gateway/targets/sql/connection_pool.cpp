#include "gateway/targets/sql/connection_pool.hpp"

#include <csignal>
#include <utility>

namespace latticegate::targets::sql {
namespace {

constexpr std::chrono::seconds idle_time{60};

Error sql_lateness(bool has_begun) {
    if (has_begun) {
        return {Fault::timeout,
                "the database had not answered at the deadline; narrow the query or raise "
                "\"deadline\""};
    }
    return {
        Fault::congested,
        "its connections were all busy until the deadline; try again, or raise \"connections\""};
}

/// They are for the program's own threads to take.
void block_signals() {
    sigset_t signals;
    sigfillset(&signals);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace

ConnectionPool::ConnectionPool(net::Runtime& runtime, std::size_t most, Connect connect)
    : runtime_(runtime), most_(most), connect_(std::move(connect)) {}

ConnectionPool::~ConnectionPool() {
    {
        const std::lock_guard lock(mutex_);
        ending_ = true;
    }
    wanted_.notify_all();
    for (std::thread& thread : threads_) thread.join();
}

void ConnectionPool::submit(const Fetch& fetch, Work work, std::function<void(Batch)> done) {
    auto pending = PendingAnswer<Batch>::start(runtime_, fetch.deadline, fetch.stop, sql_lateness,
                                               std::move(done));
    const std::lock_guard lock(mutex_);
    std::erase_if(queue_, [](const Task& waiting) { return waiting.pending->is_answered(); });
    queue_.push_back({std::move(pending), std::move(work)});
    if (threads_.size() < std::min(most_, busy_ + queue_.size())) {
        threads_.emplace_back([this] { serve(); });
    }
    wanted_.notify_one();
}

void ConnectionPool::serve() {
    block_signals();
    std::unique_ptr<SqlConnection> connection;
    for (;;) {
        std::unique_lock lock(mutex_);
        if (!wanted_.wait_for(lock, idle_time, [this] { return ending_ || !queue_.empty(); })) {
            lock.unlock();
            connection.reset();
            continue;
        }
        if (queue_.empty()) return;
        const Task task = std::move(queue_.front());
        queue_.pop_front();
        ++busy_;
        lock.unlock();
        Batch batch = perform(task, connection);
        lock.lock();
        --busy_;
        lock.unlock();
        task.pending->answer(std::move(batch));
    }
}

Batch ConnectionPool::perform(const Task& task, std::unique_ptr<SqlConnection>& connection) const {
    const auto check = [&] {
        if (ending_) throw Error(Fault::cancelled, "the gateway is stopping");
        task.pending->check();
    };
    // A request that ended in the queue leaves the connection as it is.
    if (const auto unwanted = failure_of([&] {
            check();
            task.pending->begin();
        }))
        return {.failure = unwanted};
    const TimeLimit limit{task.pending->deadline(), check};
    const bool was_kept = connection != nullptr;
    try {
        if (!was_kept) connection = connect_(limit);
        connection->begin(limit);
        Batch batch = task.work(*connection);
        connection->finish();
        return batch;
    } catch (const Error& error) {
        connection.reset();
        if (was_kept && error.fault() == Fault::unreachable) return perform(task, connection);
        return {.failure = error};
    } catch (const std::exception& error) {
        connection.reset();
        return {.failure = Error(Fault::internal, error.what())};
    }
}

}  // namespace latticegate::targets::sql
