// latticegate import
#include <algorithm>

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "converters/read/input.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/files/new_files.hpp"
#include "dbconf/import/import.hpp"
#include "dbconf/load.hpp"
#include "gateway/cli/setup.hpp"
#include "gateway/cli/terminal/console.hpp"

namespace latticegate::cli {
namespace {

namespace fs = std::filesystem;
using dbconf::Imported;

dbconf::ForeignFile read_file(const std::string& path) {
    constexpr std::size_t largest = 8U << 20U;
    converters::Input input(path);
    while (input.more()) {
        if (input.window().size() <= largest) continue;
        throw Error(Fault::unreadable_input,
                    input.name() + ": it is over 8 MB, too large for a description of databases");
    }
    return {input.name(), std::string(input.window())};
}

/// A folder stands for the *.xml files in and below it, as it does for Pazpar2.
void add_files(const fs::path& path, std::vector<dbconf::ForeignFile>& files) {
    std::error_code error;
    if (!fs::is_directory(path, error)) return files.push_back(read_file(path.string()));
    for (const fs::path& inner : dbconf::list_folder(path)) {
        const bool is_folder = fs::is_directory(fs::symlink_status(inner, error));
        if (is_folder || inner.extension() == ".xml") add_files(inner, files);
    }
}

std::vector<Imported> chosen(std::vector<Imported> all, const std::vector<std::string>& names) {
    if (names.empty()) return all;
    std::vector<std::string> valid;
    for (const Imported& database : all) valid.insert(valid.end(), {database.target, database.id});
    for (const std::string& name : names) {
        if (contains(valid, name)) continue;
        throw Error(Fault::unknown_database,
                    fmt::format("there is no target \"{}\"{}", name, suggestion(name, valid)));
    }
    std::erase_if(all, [&](const Imported& database) {
        return std::none_of(names.begin(), names.end(), [&](const std::string& name) {
            return name == database.target || name == database.id;
        });
    });
    return all;
}

/// What holds for many targets, as a default does, is told once.
void tell_notes(const std::vector<Imported>& databases) {
    std::vector<std::string> order;
    std::map<std::string, std::vector<std::string>> targets;
    for (const Imported& database : databases) {
        for (const Problem& note : database.notes) {
            std::vector<std::string>& concerned = targets[note.text()];
            if (concerned.empty()) order.push_back(note.text());
            concerned.push_back(database.target);
        }
    }
    for (const std::string& note : order) {
        const std::vector<std::string>& concerned = targets[note];
        const std::string which =
            concerned.size() == 1 ? concerned.front() : fmt::format("{} targets", concerned.size());
        tell(databases.size() == 1 ? note : fmt::format("{} ({})", note, which));
    }
}

void write_all(const std::vector<Imported>& databases, const fs::path& folder) {
    std::vector<dbconf::NewFile> files;
    files.reserve(databases.size());
    for (const Imported& database : databases)
        files.push_back({folder / (database.id + ".toml"), database.text, database.has_password});
    dbconf::write_new_files(files);
    tell_notes(databases);
    for (const dbconf::NewFile& file : files) print(file.path.string() + '\n');
}

void print_first(const std::vector<Imported>& databases) {
    const Imported& first = databases.front();
    print(first.text);
    tell_notes({first});
    if (databases.size() == 1) return;
    tell(
        fmt::format("this is {}, the first of {} targets; write them all with --output DIR, or "
                    "choose another with --target:",
                    first.target, databases.size()));
    for (std::size_t i = 1; i < databases.size(); ++i) tell("  " + databases[i].target);
}

Exit run_import(const Arguments& arguments) {
    const dbconf::Config config =
        arguments.has("config") ? read_config(arguments) : dbconf::default_config();
    std::vector<dbconf::ForeignFile> files;
    for (const std::string& path : arguments.values("FILE")) add_files(path, files);
    if (files.empty())
        throw Error(Fault::unreadable_input, "there is no *.xml file in that folder");
    std::vector<Imported> databases =
        chosen(dbconf::import_files(files, *config.lattice), arguments.values("target"));
    for (const Imported& database : databases) {
        if (!database.text.empty()) continue;
        tell(fmt::format("{}: the target {} is left out: {}", database.notes.front().file,
                         database.target, database.notes.front().message));
    }
    std::erase_if(databases, [](const Imported& database) { return database.text.empty(); });
    if (databases.empty()) return Exit::no_answer;
    if (arguments.has("output")) {
        write_all(databases, arguments.value("output"));
    } else {
        print_first(databases);
    }
    return Exit::success;
}

}  // namespace

Command import_command() {
    return {
        "import",
        "Turn an SFgate database file or Pazpar2 settings into database files",
        {{"FILE", "", "A file, a folder of Pazpar2's files, or - for standard input", 0,
          Option::Takes::values},
         {"target", "NAME", "Import only this target; may be given more than once", 0,
          Option::Takes::values},
         {"output", "DIR", "Write a file for each target into this folder, overwriting none", 'o'},
         {"config", "DIR", "Use the lattice of this configuration folder", 'c'}},
        "Without --output, one database file is printed. What could not be carried over is\n"
        "listed on standard error, and in comments. Perl is read, and never run.\n\n"
        "Examples:\n"
        "  latticegate import bibdb > conf/databases/bibdb.toml\n"
        "  latticegate import --output conf/databases /etc/pazpar2/settings",
        run_import};
}

}  // namespace latticegate::cli
