// latticegate check
#include <fmt/format.h>

#include "base/utf8.hpp"
#include "gateway/cli/commands/probing.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "gateway/server/deployment.hpp"

namespace latticegate::cli {
namespace {

std::vector<Option> live_options() {
    std::vector<Option> options = probe_options();
    options.insert(options.begin(), {"databases", "ID,...", "The databases to probe (default: all)",
                                     'd', Option::Takes::values});
    return options;
}

Exit run_check(const Arguments& arguments) {
    for (const Option& option : live_options()) {
        if (arguments.has("live") || !arguments.has(option.name)) continue;
        throw Error(Fault::bad_parameter, fmt::format("--{} needs --live", option.name));
    }
    const std::filesystem::path folder = config_folder(arguments);
    if (folder.empty()) {
        throw Error(Fault::bad_configuration,
                    "there is no configuration here or in /etc/latticegate; name a folder with -c");
    }
    const dbconf::Config config = server::read_deployment(chosen_folder(arguments)).config;
    for (const auto& database : config.databases) {
        const std::size_t fields = database->schema.fields.size();
        print(printable(fmt::format("{}: {}, {} field{}", database->id, database->url, fields,
                                    fields == 1 ? "" : "s")) +
              '\n');
    }
    if (config.databases.empty()) tell("there is no database yet; add a file databases/NAME.toml");
    print(fmt::format("No mistakes in {}\n", folder.string()));
    return arguments.has("live") ? check_live(arguments, config) : Exit::success;
}

}  // namespace

Command check_command() {
    std::vector<Option> options{
        config_option(),
        {"live", "", "Also probe each server, and report where it disagrees with its file", 0,
         Option::Takes::nothing}};
    for (Option& option : live_options()) options.push_back(std::move(option));
    return {"check", "Report every mistake in the configuration, with its file and line",
            std::move(options),
            "With --live, the exit status is 1 if a server fails or contradicts its file.\n"
            "Example:\n  latticegate check -c /etc/latticegate --live",
            run_check};
}

}  // namespace latticegate::cli
