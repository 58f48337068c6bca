// latticegate check
#include <fmt/format.h>

#include "gateway/cli/console.hpp"
#include "gateway/cli/daemon.hpp"

namespace latticegate::cli {
namespace {

Exit run(const Arguments& arguments) {
    const std::filesystem::path folder = config_folder(arguments);
    if (folder.empty()) {
        throw Error(Fault::bad_configuration,
                    "there is no configuration here or in /etc/latticegate; name a folder with -c");
    }
    const dbconf::Config config = read_deployment(arguments).config;
    for (const auto& database : config.databases) {
        const std::size_t fields = database->schema.fields.size();
        print(converters::printable(fmt::format("{}: {}, {} field{}", database->id, database->url,
                                                fields, fields == 1 ? "" : "s")) +
              '\n');
    }
    if (config.databases.empty()) tell("there is no database yet; add a file databases/NAME.toml");
    print(fmt::format("No mistakes in {}\n", folder.string()));
    return Exit::success;
}

}  // namespace

Command check_command() {
    return {"check",
            "Report every mistake in the configuration, with its file and line",
            {config_option()},
            "Example:\n  latticegate check -c /etc/latticegate",
            run};
}

}  // namespace latticegate::cli
