// Lays one table of settings over another.
#pragma once

#include "lattice/support/settings.hpp"

namespace latticegate {

/// `table`, and each entry of `defaults` whose key it lacks. An entry keeps its own file and line.
[[nodiscard]] Setting with_defaults(Setting table, const Setting& defaults);

}  // namespace latticegate
