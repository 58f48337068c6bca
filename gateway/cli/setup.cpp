#include "gateway/cli/setup.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "base/join.hpp"
#include "base/split.hpp"
#include "dbconf/load.hpp"
#include "dbconf/read/presets.hpp"
#include "gateway/frontends/common/parameters.hpp"

namespace latticegate::cli {
namespace {

bool has_configuration(const std::filesystem::path& folder) {
    std::error_code ignored;
    return std::filesystem::exists(folder / "latticegate.toml", ignored) ||
           std::filesystem::is_directory(folder / "databases", ignored);
}

}  // namespace

Option config_option() {
    return {"config", "DIR",
            "The configuration folder (default: $LATTICEGATE_CONFIG, . or /etc/latticegate)", 'c'};
}

std::vector<Option> query_options() {
    return {{"QUERY", "", "The query, in CQL", 0, Option::Takes::values},
            config_option(),
            {"databases", "ID,...", "Database ids, groups, presets or URLs (default: all)", 'd',
             Option::Takes::values},
            {"mapping", "M", "closest (default), or complete to lose no answer"}};
}

std::string query_help() {
    return "A query joins conditions with and, or, not and brackets. A condition is a bare word, "
           "or\n"
           "an attribute, a relation and a term:\n"
           "  title=\"pride prejudice\"    all the words       title any \"emma persuasion\"\n"
           "  title adj \"jane eyre\"      a phrase            title==emma    the whole value\n"
           "  author=dick*               truncation          publication-date>=1990\n"
           "Common attributes: title, author, editor-name, subject, publisher, publication-date,\n"
           "isbn, issn, language.\n";
}

std::filesystem::path config_folder(const Arguments& arguments) {
    if (arguments.has("config")) return arguments.value("config");
    const char* named = std::getenv("LATTICEGATE_CONFIG");
    if (named != nullptr && *named != '\0') return named;
    for (const char* folder : {".", "/etc/latticegate"}) {
        if (has_configuration(folder)) return folder;
    }
    return {};
}

std::optional<std::filesystem::path> chosen_folder(const Arguments& arguments) {
    std::filesystem::path folder = config_folder(arguments);
    if (folder.empty() && !arguments.has("config")) return std::nullopt;
    return folder;
}

dbconf::Config read_config(const Arguments& arguments, Problems& problems) {
    const auto folder = chosen_folder(arguments);
    return folder ? dbconf::load_config(*folder, problems) : dbconf::default_config();
}

dbconf::Config read_config(const Arguments& arguments) {
    Problems problems;
    dbconf::Config config = read_config(arguments, problems);
    throw_if_any(problems);
    return config;
}

Task read_databases(const Arguments& arguments) {
    std::vector<std::string> names;
    for (const std::string& list : arguments.values("databases")) {
        for (std::string& name : split_names(list)) names.push_back(std::move(name));
    }
    // A search of URLs alone does not depend on a configuration that was not asked for.
    const bool only_urls =
        !names.empty() && std::all_of(names.begin(), names.end(), dbconf::is_url);
    Task task{only_urls && !arguments.has("config") ? dbconf::default_config()
                                                    : read_config(arguments)};
    for (std::string& name : names) {
        if (dbconf::is_url(name)) name = dbconf::add_url_database(task.config, name);
    }
    dbconf::add_presets(task.config, names);
    if (task.config.databases.empty()) {
        throw Error(Fault::bad_configuration,
                    "there is no database to search; name a folder that has databases/*.toml "
                    "with -c, an address with -d z3950://HOST:PORT/DATABASE, or with -d one of "
                    "those that \"latticegate presets\" lists");
    }
    task.request.databases = std::move(names);
    return task;
}

Task read_task(const Arguments& arguments, const std::vector<std::string>& passed_on) {
    Task task = read_databases(arguments);
    std::vector<std::string> names = std::move(task.request.databases);
    net::Pairs parameters{{"query", join(arguments.values("QUERY"), " ")},
                          {"mapping", arguments.value("mapping")}};
    for (const std::string& name : passed_on) {
        for (const std::string& value : arguments.values(name))
            parameters.emplace_back(name, value);
    }
    task.request = frontends::read_request(*task.config.lattice, parameters);
    task.request.databases = std::move(names);
    return task;
}

RunningGateway::RunningGateway(dbconf::Config config)
    : runtime_(config.threads), gateway_(runtime_, std::move(config)) {}

void RunningGateway::stop() {
    if (std::exchange(stopped_, true)) return;
    gateway_.close();
    runtime_.stop();
}

}  // namespace latticegate::cli
