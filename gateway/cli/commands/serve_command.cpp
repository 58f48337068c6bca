// latticegate serve
#include "dbconf/load.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/server/serve.hpp"

namespace latticegate::cli {
namespace {

Exit run_serve(const Arguments& arguments) {
    server::serve([&arguments] {
        server::Deployment deployment = server::read_deployment(chosen_folder(arguments));
        if (arguments.has("listen"))
            deployment.config.listen = dbconf::parse_listen_address(arguments.value("listen"));
        return deployment;
    });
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
