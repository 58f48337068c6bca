// Reads the file that describes one database.
#pragma once

#include "base/settings.hpp"
#include "dbconf/config.hpp"

namespace latticegate::dbconf {

/// `root` is the content of `file`, whose name is the id. Mistakes go to the problems of `root`.
/// With a null lattice, attributes are left unchecked. Rules are left to RulesReader.
[[nodiscard]] Database read_database(const Setting& root, const std::filesystem::path& file,
                                     const lattice::Lattice*);

/// What to do instead of giving this name to one of `parameters`. Empty if it may have it.
[[nodiscard]] std::string_view parameter_objection(std::string_view name);

}  // namespace latticegate::dbconf
