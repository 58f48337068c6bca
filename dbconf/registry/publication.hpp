// What the registry tells of a public database. It is put together from a list of what may be
// told, when the configuration is read.
#pragma once

#include "base/settings.hpp"
#include "dbconf/config.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

/// Rules, Lua and stylesheets, by names without a folder, by which they also name one another.
using SharedFiles = std::map<std::string, std::string>;

struct Publication {
    std::string url;   // Without keys. Empty if only this gateway can reach the database.
    std::string file;  // A database file with that URL. Likewise.
    SharedFiles files;
    /// What the server may need besides: "login", "parameters" or "certificates".
    std::vector<std::string> withheld;
};

/// Sets `is_public` and `publication` by the key `public` of `root`, the content of the database's
/// own file. All else must have been read.
void read_publication(const Setting& root, Database&, const FileTexts& unsaved);

/// A database file that searches `database` through the gateway's SRU address `url`.
[[nodiscard]] std::string file_through_gateway(const Database& database, const lattice::Lattice&,
                                               const std::string& url);

/// The attributes that its fields hold, each once, as fields that are named for them.
[[nodiscard]] std::vector<lattice::Field> exported_attributes(const Database&,
                                                              const lattice::Lattice&);

}  // namespace latticegate::dbconf
