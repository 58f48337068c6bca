// A database file that an importer puts together, with its notes.
#pragma once

#include "dbconf/import/import.hpp"

namespace latticegate::dbconf {

struct Draft {
    std::string origin;  // What it is imported from.
    /// Lines of TOML.
    std::vector<std::string> keys, fields, converters;
    Problems notes;

    void set_text(std::string_view key, std::string_view text);
    void set(std::string_view key, std::string_view toml);
    [[nodiscard]] std::string text() const;
};

}  // namespace latticegate::dbconf
