#include "gateway/server/serve.hpp"

#include <csignal>
#include <cstdlib>

#include <fmt/format.h>
#include <malloc.h>

#include "base/log.hpp"
#include "gateway/net/tcp.hpp"

namespace latticegate::server {
namespace {

sigset_t set_of(std::initializer_list<int> numbers) {
    sigset_t signals;
    sigemptyset(&signals);
    for (const int number : numbers) sigaddset(&signals, number);
    return signals;
}

/// A thread inherits the mask, so only the thread that waits for these signals ever gets one.
void mask(int how, std::initializer_list<int> numbers) {
    const sigset_t signals = set_of(numbers);
    pthread_sigmask(how, &signals, nullptr);
}

int next_signal() {
    const sigset_t signals = set_of({SIGTERM, SIGINT, SIGHUP});
    int received = 0;
    sigwait(&signals, &received);
    return received;
}

/// By default glibc grows a thread's heap a page at a time, each with a system call, and hands back
/// the buffers of every search only to fault them in again for the next.
void keep_heap_warm() {
    constexpr int whole_heap = 64 << 20, largest_reused = 4 << 20;
    mallopt(M_TOP_PAD, whole_heap);
    mallopt(M_MMAP_THRESHOLD, largest_reused);
}

}  // namespace

void serve(const Daemon::Read& read) {
    keep_heap_warm();
    // A SIGHUP during start-up stays pending, and reloads once the gateway listens.
    mask(SIG_BLOCK, {SIGHUP, SIGPIPE, SIGXFSZ});
    // While files are being indexed, and once stopping has begun, there is nothing to wait for.
    const auto stop_signals = {SIGTERM, SIGINT};
    for (const int signal : stop_signals) (void)std::signal(signal, [](int) { std::_Exit(0); });

    Deployment deployment = read();
    const std::string host = deployment.config.listen.host;
    const std::string_view scheme = deployment.policy.identity ? "https" : "http";
    mask(SIG_BLOCK, stop_signals);
    log_as_json(deployment.config.json_log);  // Making the gateway may log already.
    const BackgroundLog log;
    Daemon daemon(std::move(deployment), read);
    mask(SIG_UNBLOCK, stop_signals);
    daemon.prepare();
    mask(SIG_BLOCK, stop_signals);

    const std::uint16_t port = daemon.listen();
    log_info(fmt::format("listening on {}://{}", scheme, net::host_and_port(host, port)));
    while (next_signal() == SIGHUP) daemon.request_reload();
    log_info("stopping");
    mask(SIG_UNBLOCK, stop_signals);
}

}  // namespace latticegate::server
