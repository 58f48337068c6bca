#include "gateway/net/runtime.hpp"

#include <algorithm>
#include <csignal>

#include <boost/asio/basic_waitable_timer.hpp>
#include <boost/asio/post.hpp>

#include "base/log.hpp"
#include "gateway/net/asio_state.hpp"

namespace latticegate::net {

namespace {

unsigned threads_for(Lane lane, unsigned io_threads) {
    constexpr unsigned few = 2, several = 4;
    switch (lane) {
        case Lane::searching: return std::max(several, io_threads);
        case Lane::large_sets: return std::max(few, io_threads);
        // These only compute, so more threads than half the cores would slow the searches.
        case Lane::planning:
        case Lane::explaining:
        case Lane::output: return std::max(few, io_threads / 2);
        case Lane::sparql: return std::max(several, io_threads / 2);
        case Lane::indexing:
        case Lane::mapper: return several;
        case Lane::certificates: break;
    }
    return 1;
}

void block_sigpipe() {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace

void ThreadPool::start(unsigned count) {
    for (unsigned i = 0; i < count; ++i) threads_.emplace_back([this] { work(); });
}

void ThreadPool::work() {
    block_sigpipe();
    while (!stopped()) {
        try {
            run();
        } catch (const std::exception& error) {
            log_error(std::string("a job failed: ") + error.what());
        } catch (...) {
            log_error("a job failed");
        }
    }
}

void ThreadPool::join() {
    stop();
    for (std::thread& thread : threads_) thread.join();
    threads_.clear();
}

void ThreadPool::add(Job job) {
    if (!discarding_) asio::post(get_executor(), std::move(job));
}

void ThreadPool::discard() {
    discarding_ = true;
    shutdown();
}

// The job belongs to Asio's handler and not to this state. So an object may own a timer whose job
// owns that object, and still be freed when the runtime ends first.
struct Timer::State {
    explicit State(const Executor& executor, Deadline when) : timer(executor, when) {}

    asio::basic_waitable_timer<Clock, asio::wait_traits<Clock>, Executor> timer;
};

Timer& Timer::operator=(Timer&&) noexcept = default;
Timer::~Timer() = default;

void Strand::post(Job job) const {
    if (!state_->workers.discarding()) asio::post(state_->executor, std::move(job));
}

Timer Strand::at(Deadline when, Job job) const {
    if (state_->workers.discarding()) return {};
    auto state = std::make_shared<Timer::State>(state_->executor, when);
    state->timer.async_wait(
        [wanted = std::weak_ptr(state), job = std::move(job)](boost::system::error_code error) {
            if (!error && !wanted.expired()) job();
        });
    return Timer(std::move(state));
}

Runtime::Runtime(unsigned threads) : state_(std::make_unique<State>()) {
    if (threads == 0) threads = std::max(1U, std::thread::hardware_concurrency());
    state_->io.start(threads);
    for (std::size_t i = 0; i < lane_count; ++i)
        state_->lanes[i].start(threads_for(static_cast<Lane>(i), threads));
}

Runtime::~Runtime() {
    stop();
    state_->resolver.abandon();
    for (ThreadPool& lane : state_->lanes) lane.discard();
    state_->io.discard();
}

Strand Runtime::make_strand() { return Strand(std::make_shared<Strand::State>(state_->io)); }

void Runtime::post(Job job) { state_->io.add(std::move(job)); }

void Runtime::post(Lane lane, Job job) {
    state_->lanes[static_cast<std::size_t>(lane)].add(std::move(job));
}

void Runtime::stop() {
    for (ThreadPool& lane : state_->lanes) lane.stop();
    state_->io.join();
    for (ThreadPool& lane : state_->lanes) lane.join();
}

Resolver& Runtime::resolver() { return state_->resolver; }

}  // namespace latticegate::net
