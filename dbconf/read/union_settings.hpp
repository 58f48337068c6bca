// The union catalogue in a configuration: its file, its sources, and the database `union`.
#pragma once

#include "base/settings.hpp"
#include "dbconf/config.hpp"
#include "dbconf/files/unsaved_files.hpp"
#include "dbconf/read/dimensions.hpp"

namespace latticegate::dbconf {

inline constexpr std::string_view union_database = "union";

/// The same for every client, and under every lattice of [lattices].
struct UnionSettings {
    std::filesystem::path file;  // Absolute.
    std::vector<Dimension> dimensions;
    /// All that the index of every source depends on: the lattice, crosswalks and dimensions.
    std::string recipe;
};

/// If any database is harvested, sets Config::union_catalog and returns the database `union`, to be
/// added. `groups` is that table of latticegate.toml, or null.
[[nodiscard]] std::optional<Database> read_union(const std::filesystem::path& folder,
                                                 const Setting* groups, Config&, Problems&,
                                                 const FileTexts& unsaved);

/// Whether select_databases() takes the names for a search of everything.
[[nodiscard]] bool names_everything(const std::vector<std::string>& names);

}  // namespace latticegate::dbconf
