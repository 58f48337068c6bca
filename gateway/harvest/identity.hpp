// What the union catalogue remembers of a source's settings, to tell whether it is still the same.
#pragma once

#include <string>

#include "dbconf/database.hpp"

namespace latticegate::harvest {

/// The digest that every catalogue has for each source, as the bookmark "subject". Its text is a
/// stored format, and so never gains a key: dbconf::harvest_identity() has them all.
[[nodiscard]] std::string subject_of(const dbconf::Database&);

}  // namespace latticegate::harvest
