// Reads a configuration folder.
#pragma once

#include "base/settings.hpp"
#include "dbconf/config.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

/// The standard lattice and crosswalks, and no databases.
[[nodiscard]] Config default_config();

/// Adds every mistake to `problems`; the result is fit for use only if it adds none.
[[nodiscard]] Config load_config(const std::filesystem::path& folder, Problems& problems,
                                 const FileTexts& unsaved = {});

/// Reads `root` as if it were the database file `file` of this configuration, with the rules and
/// stylesheets that it names. The result is fit for use only if it adds no problem.
[[nodiscard]] std::optional<Database> read_lone_database(const Config&, const Setting& root,
                                                         const std::filesystem::path& file,
                                                         Problems& problems);
/// The ids, the groups, and the name for all.
[[nodiscard]] std::vector<std::string> configured_names(const Config&);
/// Keeps the databases sorted. Does nothing if the id is taken.
void add_sorted(Config&, Database);

/// Whether a name given on the command line is an address rather than an id.
[[nodiscard]] bool is_url(std::string_view name);
/// Adds a database with default settings and returns its id, which is the URL without any login.
/// Throws Error(bad_configuration). Never pass it what a network client sent.
std::string add_url_database(Config&, std::string_view url);

/// Parses HOST:PORT. Port 0 asks for any free one. Throws Error(bad_configuration).
[[nodiscard]] Address parse_listen_address(std::string_view);

}  // namespace latticegate::dbconf
