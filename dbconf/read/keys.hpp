// Checks on keys and values that several kinds of configuration file share.
#pragma once

#include <chrono>
#include <filesystem>

#include "base/settings.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

/// Whether the text is not empty and has only ASCII letters, digits and the characters of `extra`.
[[nodiscard]] bool is_made_of(std::string_view text, std::string_view extra);
[[nodiscard]] bool has_control_character(std::string_view);

/// Whether a URL's parameter may be a secret, by its name or its length. "1" and "books" are not.
[[nodiscard]] bool looks_like_key(std::string_view name, std::string_view value);

/// Why `name` cannot name a database or a group, with the way out; nothing if it can.
[[nodiscard]] std::optional<std::string> why_bad_name(std::string_view name);

/// The absolute form of a path that was written in a file in `folder`.
[[nodiscard]] std::filesystem::path resolve_path(const std::filesystem::path& folder,
                                                 const std::filesystem::path& written);

/// One spelling for a file however it was reached, and as short as the user's own.
[[nodiscard]] std::filesystem::path plain_path(const std::filesystem::path& folder,
                                               const std::string& name);

inline constexpr std::string_view relative_path_advice =
    "a relative path starts at the folder of this file";

/// Names the file and why it cannot be read, then a neighbour that may be meant or else `advice`.
/// Nothing if it can be read.
[[nodiscard]] std::optional<std::string> why_unusable(const std::filesystem::path& file,
                                                      std::string_view advice,
                                                      const FileTexts& unsaved = {});

/// Complains at `setting` unless the file can be read.
bool require_file(const Setting& setting, const std::filesystem::path& file,
                  const FileTexts& unsaved);

/// A text that is not blank. Otherwise it complains and gives nothing.
[[nodiscard]] std::optional<std::string> filled_text(const Setting&);

/// The value of `key`, of the environment variable named by KEY_env, or of the file named by
/// KEY_file, less its last line end. Nothing if the table has none of them. No message shows it.
[[nodiscard]] std::optional<std::string> read_secret(const Setting& table, const std::string& key,
                                                     const std::filesystem::path& folder,
                                                     const FileTexts& unsaved = {});

/// Sets `value` if the table has the key and it holds a text that is not blank.
void read_text(const Setting& table, std::string_view key, std::string& value);
/// Sets `value` if the table has the key and it holds true or false.
void read_flag(const Setting& table, std::string_view key, bool& value);

/// Sets `value` if the table has the key and it holds from `least` seconds to an hour.
void read_seconds(const Setting& table, std::string_view key, double least,
                  std::chrono::milliseconds& value);

/// Sets `value` if the table has the key and it holds a whole number in the range.
template <class Integer>
void read_integer(const Setting& table, std::string_view key, std::int64_t least, std::int64_t most,
                  Integer& value) {
    const Setting* setting = table.find(key);
    if (setting == nullptr) return;
    if (const auto number = setting->integer(least, most)) value = static_cast<Integer>(*number);
}

}  // namespace latticegate::dbconf
