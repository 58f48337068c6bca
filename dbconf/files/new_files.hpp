// Writes files that must not replace any.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace latticegate::dbconf {

struct NewFile {
    std::filesystem::path path;
    std::string text;
    bool is_private = false;  // Only its owner may read it.
};

/// Writes all of them in order, with the folders on the way, or leaves none.
/// Throws Error(unreadable_input) if something has the name of one, or one cannot be written.
void write_new_files(const std::vector<NewFile>&);

}  // namespace latticegate::dbconf
