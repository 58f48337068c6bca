// Reads the [groups] table.
#pragma once

#include <map>

#include "base/settings.hpp"

namespace latticegate::dbconf {

/// Each group with the sorted ids of its databases, those of the groups within it included.
[[nodiscard]] std::map<std::string, std::vector<std::string>> read_groups(
    const Setting& table, const std::vector<std::string>& database_ids);

}  // namespace latticegate::dbconf
