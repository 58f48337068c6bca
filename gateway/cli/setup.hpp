// What the commands share: their common options, the configuration, and a running gateway.
#pragma once

#include "base/problems.hpp"
#include "gateway/cli/command.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::cli {

[[nodiscard]] Option config_option();
/// -c, -d, --mapping and QUERY.
[[nodiscard]] std::vector<Option> query_options();
[[nodiscard]] std::string query_help();

/// The folder of -c; else that of LATTICEGATE_CONFIG, the working folder or /etc/latticegate, the
/// first that has a configuration. Empty if none has.
[[nodiscard]] std::filesystem::path config_folder(const Arguments&);
/// The same, but nothing if none was named and none has.
[[nodiscard]] std::optional<std::filesystem::path> chosen_folder(const Arguments&);
/// Throws Error(bad_configuration) with every mistake.
[[nodiscard]] dbconf::Config read_config(const Arguments&);
/// Adds the mistakes to `problems` instead.
[[nodiscard]] dbconf::Config read_config(const Arguments&, Problems& problems);

struct Task {
    dbconf::Config config;  // With a database for each URL given to -d.
    search::Request request;
};
/// Reads -c and -d alone: the request has only its databases. Throws Error.
[[nodiscard]] Task read_databases(const Arguments&);
/// `passed_on` names further options that are parameters of a request. Throws Error.
[[nodiscard]] Task read_task(const Arguments&, const std::vector<std::string>& passed_on);

/// A gateway and its threads, which end in the right order.
class RunningGateway {
public:
    explicit RunningGateway(dbconf::Config);
    RunningGateway(const RunningGateway&) = delete;
    RunningGateway& operator=(const RunningGateway&) = delete;
    ~RunningGateway() { stop(); }

    [[nodiscard]] net::Runtime& runtime() { return runtime_; }
    [[nodiscard]] search::Gateway& gateway() { return gateway_; }
    void stop();

private:
    net::Runtime runtime_;
    search::Gateway gateway_;
    bool stopped_ = false;
};

}  // namespace latticegate::cli
