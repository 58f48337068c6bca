#include "gateway/targets/sql/workers.hpp"

#include <csignal>
#include <utility>

namespace latticegate::targets::sql {
namespace {

constexpr std::chrono::seconds idle_time{60};

Error cancellation() { return {Fault::cancelled, "the search was cancelled"}; }

/// They are for the program's own threads to take.
void block_signals() {
    sigset_t signals;
    sigfillset(&signals);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace

/// Belongs to the strand, and is owned by its timer's job. No thread of ours owns it, since `done`
/// may be what keeps them alive: so they end when the runtime does, at the latest.
struct Workers::Reply {
    std::function<void(Batch)> done;
    net::Timer timer;
    std::optional<std::stop_callback<net::Job>> on_stop;

    void send(Batch batch) {
        timer = {};
        if (done) std::exchange(done, nullptr)(std::move(batch));
    }
};

struct Workers::Task {
    net::Deadline deadline;
    std::stop_token stop;
    Work work;
    std::weak_ptr<Reply> reply;
    std::atomic<bool> started = false;

    [[nodiscard]] Error interruption() const {
        if (stop.stop_requested()) return cancellation();
        if (started) {
            return {Fault::timeout,
                    "the database had not answered at the deadline; narrow the query or raise "
                    "\"deadline\""};
        }
        return {Fault::congested,
                "its connections were all busy until the deadline; try again, or raise "
                "\"connections\""};
    }
};

Workers::Workers(net::Runtime& runtime, std::size_t most, Connect connect)
    : strand_(runtime.make_strand()), most_(most), connect_(std::move(connect)) {}

Workers::~Workers() {
    {
        const std::lock_guard lock(mutex_);
        ending_ = true;
    }
    wanted_.notify_all();
    for (std::thread& thread : threads_) thread.join();
}

void Workers::submit(const Fetch& fetch, Work work, std::function<void(Batch)> done) {
    const auto reply = std::make_shared<Reply>();
    reply->done = std::move(done);
    const auto task = std::make_shared<Task>(fetch.deadline, fetch.stop, std::move(work), reply);
    strand_.post([strand = strand_, reply, task] {
        if (!reply->done) return;
        const net::Job give_up = [task] {
            if (const auto waiting = task->reply.lock())
                waiting->send({.failure = task->interruption()});
        };
        reply->timer = strand.at(task->deadline, [owned = reply, give_up] { give_up(); });
        reply->on_stop.emplace(task->stop, [strand, give_up] { strand.post(give_up); });
    });
    const std::lock_guard lock(mutex_);
    std::erase_if(queue_, [](const auto& waiting) { return waiting->reply.expired(); });
    queue_.push_back(task);
    if (threads_.size() < std::min(most_, busy_ + queue_.size())) {
        threads_.emplace_back([this] { serve(); });
    }
    wanted_.notify_one();
}

void Workers::serve() {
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
        const std::shared_ptr<Task> task = std::move(queue_.front());
        queue_.pop_front();
        ++busy_;
        lock.unlock();
        Batch batch = perform(*task, connection);
        lock.lock();
        --busy_;
        lock.unlock();
        strand_.post([reply = task->reply, batch = std::move(batch)]() mutable {
            if (const auto waiting = reply.lock()) waiting->send(std::move(batch));
        });
    }
}

Batch Workers::perform(Task& task, std::unique_ptr<SqlConnection>& connection) const {
    const auto check = [&] {
        if (ending_) throw cancellation();
        if (task.stop.stop_requested() || net::Clock::now() >= task.deadline)
            throw task.interruption();
    };
    const TimeLimit limit{task.deadline, check};
    const bool was_kept = connection != nullptr;
    try {
        check();
        task.started = true;
        if (!was_kept) connection = connect_(limit);
        connection->begin(limit);
        Batch batch = task.work(*connection);
        connection->finish();
        return batch;
    } catch (const Error& error) {
        if (task.started) connection.reset();
        if (was_kept && error.fault() == Fault::unreachable) return perform(task, connection);
        return {.failure = error};
    } catch (const std::exception& error) {
        connection.reset();
        return {.failure = Error(Fault::internal, error.what())};
    }
}

}  // namespace latticegate::targets::sql
