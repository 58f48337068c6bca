// Turns Ctrl-C and SIGTERM into a request to stop, for a command that has work to save.
#pragma once

#include <atomic>
#include <csignal>
#include <stop_token>
#include <thread>

namespace latticegate::cli {

/// Make it before any other thread, since those must inherit its mask. A second signal ends the
/// process at once.
class Interruption {
public:
    Interruption() {
        sigemptyset(&signals_);
        for (const int number : {SIGINT, SIGTERM}) sigaddset(&signals_, number);
        pthread_sigmask(SIG_BLOCK, &signals_, nullptr);
        watcher_ = std::thread([this] { watch(); });
    }
    Interruption(const Interruption&) = delete;
    Interruption& operator=(const Interruption&) = delete;
    ~Interruption() {
        is_over_ = true;
        pthread_kill(watcher_.native_handle(), SIGINT);
        watcher_.join();
        pthread_sigmask(SIG_UNBLOCK, &signals_, nullptr);
    }

    [[nodiscard]] std::stop_token token() const { return stop_.get_token(); }

    /// If a signal came, dies of it, so that the shell knows and a script ends too.
    void pass_on() const {
        if (received_ == 0) return;
        (void)std::signal(received_, SIG_DFL);
        pthread_sigmask(SIG_UNBLOCK, &signals_, nullptr);
        (void)std::raise(received_);
    }

private:
    void watch() {
        for (int number = 0; sigwait(&signals_, &number) == 0 && !is_over_;) {
            if (received_.exchange(number) != 0) pass_on();
            stop_.request_stop();
        }
    }

    sigset_t signals_{};
    std::stop_source stop_;
    std::atomic<int> received_ = 0;
    std::atomic<bool> is_over_ = false;
    std::thread watcher_;
};

}  // namespace latticegate::cli
