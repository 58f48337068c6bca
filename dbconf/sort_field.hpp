// Looks up the native field by which a server sorts.
#pragma once

#include <string>
#include <string_view>

#include "base/error.hpp"
#include "dbconf/database.hpp"

namespace latticegate::dbconf {

/// `key` is "date", "title" or "author". Throws Error(unsupported_sort) if [sort] lacks it.
[[nodiscard]] inline const std::string& sort_field_of(const Database& database,
                                                      std::string_view key) {
    const auto found = database.sort_fields.find(key);
    if (found != database.sort_fields.end()) return found->second;
    const std::string name(key);
    throw Error(Fault::unsupported_sort, "its [sort] has no field for " + name, name);
}

}  // namespace latticegate::dbconf
