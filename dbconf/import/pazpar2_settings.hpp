// Reads Pazpar2's settings files, and works out which settings hold for each target.
#pragma once

#include "dbconf/import/import.hpp"

namespace latticegate::dbconf::pazpar2 {

struct Set {
    std::string target;  // May be "*", or end in it.
    std::string name, value;
    int precedence = 0;
    std::string file;
};

struct Target {
    std::string id;
    std::string file;       // That first names it.
    std::vector<Set> sets;  // One for each name, in the order of the files.
    Problems notes;         // What could not be read, in files that concern it.
};

/// Takes <settings> as the root, or within <service> or <pazpar2>. A setting gives way to one of
/// higher precedence, then to one for fewer targets, then to a later one.
/// Throws Error(unreadable_input).
[[nodiscard]] std::vector<Target> read_targets(const std::vector<ForeignFile>&);

}  // namespace latticegate::dbconf::pazpar2
