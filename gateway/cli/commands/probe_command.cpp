// latticegate probe
#include <fmt/core.h>

#include "base/settings.hpp"
#include "dbconf/files/toml_text.hpp"
#include "dbconf/load.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/location.hpp"
#include "gateway/cli/commands/probing.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/cli/terminal/console.hpp"
#include "gateway/probe/report.hpp"

namespace latticegate::cli {
namespace {

/// Only the lattice and the crosswalks matter. The output may be an empty file of that folder.
dbconf::Config read_vocabulary(const Arguments& arguments) {
    if (!arguments.has("config")) return dbconf::default_config();
    Problems problems;
    dbconf::Config config = read_config(arguments, problems);
    if (!config.lattice || !config.crosswalks || config.folder.empty()) throw_if_any(problems);
    return config;
}

/// Returns the line of a database file that says where the password is. Empty if none does.
std::string read_login(const Arguments& arguments, dbconf::Database& database) {
    database.user = arguments.value("user", database.user);
    std::string entry;
    if (arguments.has("password-env")) {
        entry = "password_env = " + dbconf::toml_string(arguments.value("password-env"));
    } else if (arguments.has("password-file")) {
        const auto file = dbconf::resolve_path(".", arguments.value("password-file"));
        entry = "password_file = " + dbconf::toml_string(file.string());
    }
    if (entry.empty()) return entry;
    if (database.user.empty()) throw Error(Fault::bad_parameter, "a password needs a --user");
    Problems problems;
    const auto password = dbconf::read_secret(Setting::parse(entry, "", problems), "password", ".");
    if (!problems.empty()) throw Error(Fault::bad_parameter, problems.front().message);
    database.password = password.value_or("");
    return entry;
}

Exit run_probe(const Arguments& arguments) {
    const probe::Options options = read_probe_options(arguments);
    const dbconf::Config config = read_vocabulary(arguments);
    dbconf::Database database;
    dbconf::set_location(database, arguments.value("URL"), ".");
    database.id = database.title = database.url;
    const std::string password_entry = read_login(arguments, database);
    if (arguments.has("ca-file")) {
        database.http.ca_file = dbconf::resolve_path(".", arguments.value("ca-file"));
        if (const auto why = dbconf::why_unusable(database.http.ca_file, "name a PEM file")) {
            throw Error(Fault::bad_parameter, *why);
        }
    }
    const probe::Findings findings = probe::probe(config, database, options);
    print(probe::database_file(findings, *config.lattice, password_entry));
    if (!options.progress) {
        for (const std::string& warning : findings.warnings) tell(warning);
    }
    if (password_entry.empty() && !database.password.empty()) {
        tell("the file has no password; add password_env or password_file to it");
    }
    return Exit::success;
}

}  // namespace

Command probe_command() {
    std::vector<Option> options{
        {"URL", "", "z3950://HOST:PORT/DATABASE, or the http(s):// address of an SRU server"},
        {"config", "DIR", "A configuration folder whose lattice is to be used", 'c'},
        {"user", "NAME", "The login, if the URL has none"},
        {"password-env", "VARIABLE", "The environment variable that has the password"},
        {"password-file", "FILE", "The file that has the password"},
        {"ca-file", "FILE", "Certificates to trust instead of the system's"}};
    for (Option& option : probe_options()) options.push_back(std::move(option));
    return {
        "probe", "Find out by searches what a server can do, and print a database file for it",
        std::move(options),
        "Example:\n  latticegate probe z3950://127.0.0.1:9999/books > conf/databases/books.toml",
        run_probe};
}

}  // namespace latticegate::cli
