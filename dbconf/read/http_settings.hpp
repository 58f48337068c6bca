// Reads the keys that all protocols over HTTP have.
#pragma once

#include <filesystem>
#include <string_view>

#include "base/settings.hpp"
#include "dbconf/database.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

/// `root` is the content of a database file in `folder`.
[[nodiscard]] HttpSettings read_http(const Setting& root, const std::filesystem::path& folder,
                                     const FileTexts& unsaved);

/// What to do instead of giving this name to one of `parameters`. Empty if it may have it.
[[nodiscard]] std::string_view parameter_objection(std::string_view name);

}  // namespace latticegate::dbconf
