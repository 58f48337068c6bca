// Lets a configuration be loaded as it would be after a save, without writing anything.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace latticegate::dbconf {

/// By absolute paths that have no links in them. A function that takes them as `unsaved` sees these
/// texts in place of what the disk has.
using FileTexts = std::map<std::filesystem::path, std::string>;

/// Null if the disk is to be read.
[[nodiscard]] const std::string* unsaved_text(const std::filesystem::path& file,
                                              const FileTexts& unsaved);
/// The unsaved files directly in a folder, each as `folder` / its name.
[[nodiscard]] std::vector<std::filesystem::path> unsaved_in(const std::filesystem::path& folder,
                                                            const FileTexts& unsaved);

/// Absolute, with every link followed. The file need not exist.
[[nodiscard]] std::filesystem::path real_path(const std::filesystem::path&);

}  // namespace latticegate::dbconf
