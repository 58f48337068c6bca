// Reads the constants that a Perl file assigns to its variables. Nothing is ever run.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "base/problems.hpp"

namespace latticegate::dbconf::perl {

struct Value {
    enum class Kind : std::uint8_t {
        text,
        list,  // An array or a hash; a hash has keys and values in turn.
        code,  // Only running Perl could tell.
    };

    Kind kind = Kind::code;
    std::string text;
    std::vector<Value> items;
    int line = 0;
};

/// The last value of each variable, by its name with its sigil and without its package. Each
/// statement that is no plain assignment is added to `skipped`, which never repeats a value.
/// Throws Error(unreadable_input) if a quote or bracket is not closed, or the values are huge.
[[nodiscard]] std::map<std::string, Value> read_variables(std::string_view source,
                                                          const std::string& file,
                                                          Problems& skipped);

}  // namespace latticegate::dbconf::perl
