// Reads text files as editors save them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "base/settings.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

/// Turns UTF-8 or UTF-16, with or without a byte-order mark and with any line ends, into UTF-8 with
/// "\n". Anything else adds a problem for `file` at the first bad line, and gives nothing.
[[nodiscard]] std::optional<std::string> decode_text(std::string_view bytes,
                                                     const std::string& file, Problems&);

/// If it cannot read the file, it adds a problem and gives nothing.
[[nodiscard]] std::optional<std::string> read_bytes(const std::filesystem::path&, Problems&,
                                                    const FileTexts& unsaved = {});
/// Likewise, and decodes it.
[[nodiscard]] std::optional<std::string> read_text_file(const std::filesystem::path&, Problems&,
                                                        const FileTexts& unsaved = {});

/// The root table of a TOML file. Nothing if it cannot be read or has a syntax error.
[[nodiscard]] std::optional<Setting> read_settings_file(const std::filesystem::path&, Problems&,
                                                        const FileTexts& unsaved = {});

/// The offset at which a line begins, counted from 1; the size of the text if it has fewer.
[[nodiscard]] std::size_t line_start(std::string_view text, int line);

/// Why the file cannot be read, as in "does not exist"; nothing if it can.
[[nodiscard]] std::optional<std::string> why_unreadable(const std::filesystem::path&,
                                                        const FileTexts& unsaved);

}  // namespace latticegate::dbconf
