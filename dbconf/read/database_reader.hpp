// Reads the file that describes one database.
#pragma once

#include "base/settings.hpp"
#include "dbconf/config.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

/// `root` is the content of `file`, whose name is the id. Mistakes go to the problems of `root`.
/// With a null lattice, attributes are left unchecked. Rules are left to RulesReader.
[[nodiscard]] Database read_database(const Setting& root, const std::filesystem::path& file,
                                     const lattice::Lattice*, const FileTexts& unsaved);

}  // namespace latticegate::dbconf
