// latticegate serve
#include <csignal>
#include <cstdlib>

#include <fmt/core.h>
#include <malloc.h>

#include "base/log.hpp"
#include "gateway/cli/daemon.hpp"
#include "gateway/net/tcp.hpp"

namespace latticegate::cli {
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

Exit run_serve(const Arguments& arguments) {
    keep_heap_warm();
    // A SIGHUP during start-up stays pending, and reloads once the gateway listens.
    mask(SIG_BLOCK, {SIGHUP, SIGPIPE, SIGXFSZ});
    // While files are being indexed, and once stopping has begun, there is nothing to wait for.
    const auto stop_signals = {SIGTERM, SIGINT};
    for (const int signal : stop_signals) (void)std::signal(signal, [](int) { std::_Exit(0); });

    Deployment deployment = read_deployment(arguments);
    const std::string host = deployment.config.listen.host;
    const std::string_view scheme = deployment.policy.identity ? "https" : "http";
    mask(SIG_BLOCK, stop_signals);
    log_as_json(deployment.config.json_log);  // Making the gateway may log already.
    const BackgroundLog log;
    Daemon daemon(arguments, std::move(deployment));
    mask(SIG_UNBLOCK, stop_signals);
    daemon.prepare();
    mask(SIG_BLOCK, stop_signals);

    const std::uint16_t port = daemon.listen();
    log_info(fmt::format("listening on {}://{}", scheme, net::host_and_port(host, port)));
    while (next_signal() == SIGHUP) daemon.request_reload();
    log_info("stopping");
    mask(SIG_UNBLOCK, stop_signals);
    return Exit::success;
}

}  // namespace

Command serve_command() {
    return {
        "serve",
        "Run the gateway",
        {config_option(), {"listen", "HOST:PORT", "Where to listen (default: 127.0.0.1:9210)"}},
        "One port serves the search page at /, forms at /search, SRU at /sru, JSON under /api,\n"
        "Pazpar2 clients at /search.pz2, and Z39.50. With admin_token set, /admin is the mapper.\n"
        "/health and /metrics are for monitoring. SIGHUP reloads the configuration.\n"
        "SIGTERM or Ctrl-C stops it once the requests in flight are answered.\n\n"
        "Example:\n  latticegate serve -c /etc/latticegate --listen 0.0.0.0:9210",
        run_serve};
}

}  // namespace latticegate::cli
