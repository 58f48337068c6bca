// Finds where each header and value stands in the text of a TOML file.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::mapper {

struct TomlPlace {
    enum class Kind : std::uint8_t {
        header,  // [table] or [[list]]
        line,    // key = value
        inner,   // In an inline table or a list.
    };

    Kind kind = Kind::line;
    std::vector<std::string> keys;   // From the root.
    std::size_t outer = 0;           // How many of them are those of the table that it stands in.
    std::size_t begin = 0, end = 0;  // Of a header or a line, with its comment and line end.
    std::size_t key_begin = 0, key_end = 0;  // Of the first key that it spells out.
    std::size_t value_begin = 0, value_end = 0;
};

/// In the order in which they begin. `text` must be valid TOML that ends in a line end.
[[nodiscard]] std::vector<TomlPlace> toml_places(std::string_view text);

/// The first place from `at` on that is no space, line end or comment.
[[nodiscard]] std::size_t skip_toml_gap(std::string_view text, std::size_t at);

}  // namespace latticegate::mapper
