// The descriptions of public catalogues that are built into the program, from etc/presets.
#pragma once

#include "base/settings.hpp"
#include "dbconf/config.hpp"

namespace latticegate::dbconf {

struct Preset {
    std::string name;
    std::string title;
    std::string url;        // Empty if it describes a library system, whose sites have their own.
    std::string_view text;  // The database file.
};

/// Sorted by name.
[[nodiscard]] const std::vector<Preset>& presets();
/// Ignores case. Null if there is none.
[[nodiscard]] const Preset* find_preset(std::string_view name);
/// Throws Error(unknown_database), with a suggestion, if there is none.
[[nodiscard]] const Preset& preset_named(std::string_view name);

/// The root of a database file, with the keys that it leaves to the preset named by its key
/// `preset`, if any. Nothing after a complaint. `problems` are those of `root`. A preset's
/// fields are those that the lattice, if there is one, has attributes for.
[[nodiscard]] std::optional<Setting> with_preset(const Setting& root, const lattice::Lattice*,
                                                 Problems& problems);

/// Adds the presets among `names`, unless a database or a group has that name. Throws Error for a
/// misspelt preset, or one that cannot be used. Never pass it what a network client sent.
void add_presets(Config&, const std::vector<std::string>& names);

}  // namespace latticegate::dbconf
