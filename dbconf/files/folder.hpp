// Finds the files of a configuration folder, and those that were meant to be among them.
#pragma once

#include <filesystem>
#include <vector>

#include "base/problems.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

/// Whether anything has that name, even a link to nothing.
[[nodiscard]] bool is_present(const std::filesystem::path&, const FileTexts& unsaved = {});

/// Sorted, without hidden files. Empty if the folder cannot be read.
[[nodiscard]] std::vector<std::filesystem::path> list_folder(const std::filesystem::path&,
                                                             const FileTexts& unsaved = {});

[[nodiscard]] bool is_folder(const std::filesystem::path&);
/// Whether list_folder() has a name with this extension, such as ".toml".
[[nodiscard]] bool holds_files(const std::filesystem::path& folder, std::string_view extension,
                               const FileTexts& unsaved);

/// Adds a problem unless the path is a folder that can be read.
bool require_folder(const std::filesystem::path&, Problems&);

/// The *.toml files of a folder that need not exist. Adds a problem for each other file that looks
/// like one of them. Records, certificates, notes and backups may lie there.
[[nodiscard]] std::vector<std::filesystem::path> toml_files(const std::filesystem::path& folder,
                                                            Problems&, const FileTexts& unsaved);

/// Adds a problem for each misspelt or misplaced entry at the top of a configuration folder.
void check_top_folder(const std::filesystem::path& folder, Problems&, const FileTexts& unsaved);

}  // namespace latticegate::dbconf
