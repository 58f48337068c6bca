// latticegate serve
#include <csignal>
#include <cstdlib>

#include <spdlog/spdlog.h>

#include "dbconf/load.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/frontends/routes.hpp"
#include "gateway/frontends/z3950/z3950_frontend.hpp"

namespace latticegate::cli {
namespace {

sigset_t stop_signals() {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    return signals;
}

/// A thread inherits the mask, so only the thread that waits for these signals ever gets one.
void mask_stop_signals(int how) {
    const sigset_t signals = stop_signals();
    pthread_sigmask(how, &signals, nullptr);
}

Exit run(const Arguments& arguments) {
    dbconf::Config config = read_config(arguments);
    if (arguments.has("listen"))
        config.listen = dbconf::parse_listen_address(arguments.value("listen"));
    const dbconf::Address address = config.listen;
    const auto deadline = config.deadline;
    if (config.databases.empty())
        spdlog::warn("there is no database; add a file databases/NAME.toml");

    // While files are being indexed, and once stopping has begun, there is nothing to wait for.
    for (const int signal : {SIGTERM, SIGINT})
        (void)std::signal(signal, [](int) { std::_Exit(0); });
    mask_stop_signals(SIG_BLOCK);
    Service service(std::move(config));
    const search::Gateway& gateway = service.gateway();
    mask_stop_signals(SIG_UNBLOCK);
    gateway.prepare({});
    mask_stop_signals(SIG_BLOCK);

    net::Server server(service.runtime(),
                       {.host = address.host,
                        .port = address.port,
                        .z3950 = frontends::z3950_server([&gateway] { return gateway; })},
                       [&gateway, router = frontends::Router()](const net::HttpRequest& request,
                                                                const net::Reply& reply) {
                           router.route(gateway, request, reply);
                       });
    const bool ipv6 = address.host.find(':') != std::string::npos;
    spdlog::info("listening on http://{}:{}", ipv6 ? '[' + address.host + ']' : address.host,
                 server.port());

    const sigset_t signals = stop_signals();
    int received = 0;
    sigwait(&signals, &received);
    spdlog::info("stopping");
    mask_stop_signals(SIG_UNBLOCK);
    server.drain(net::Clock::now() + deadline + std::chrono::seconds(1));
    service.stop();
    return Exit::success;
}

}  // namespace

Command serve_command() {
    return {
        "serve",
        "Run the gateway",
        {config_option(), {"listen", "HOST:PORT", "Where to listen (default: 127.0.0.1:9210)"}},
        "One port serves the search page at /, forms at /search, SRU at /sru, JSON under /api,\n"
        "Pazpar2 clients at /search.pz2, and Z39.50.\n"
        "SIGTERM or Ctrl-C stops it once the requests in flight are answered.\n\n"
        "Example:\n  latticegate serve -c /etc/latticegate --listen 0.0.0.0:9210",
        run};
}

}  // namespace latticegate::cli
