// New texts for some files of a configuration folder, which are not yet written.
#pragma once

#include <optional>

#include "dbconf/config.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

/// A file is named by its path from the folder, or by an absolute one.
class Changes {
public:
    explicit Changes(const std::filesystem::path& folder) : folder_(real_path(folder)) {}

    [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
    /// Only those that differ from the disk.
    [[nodiscard]] const FileTexts& files() const { return files_; }
    /// From the folder, with links followed: "databases/met.toml".
    [[nodiscard]] std::string name_of(const std::filesystem::path& file) const;

    /// The text as it would be. Nothing if there is no such file. Throws Error(bad_configuration).
    [[nodiscard]] std::optional<std::string> read(const std::filesystem::path& file) const;
    /// Throws Error(bad_configuration) if the file lies outside the folder.
    void write(const std::filesystem::path& file, std::string text);

    /// The whole configuration as it would be. Problems name their files from the folder.
    [[nodiscard]] Config load(Problems&) const;

private:
    std::filesystem::path folder_;
    FileTexts files_;
};

/// Differs whenever the file has been written, and tells nothing of its content, which may hold a
/// password. Empty if there is no such file.
[[nodiscard]] std::string version_of(const std::filesystem::path& file);

/// Where a file would be written. Throws Error(bad_configuration) if that is outside the folder,
/// which has no links in its path.
[[nodiscard]] std::filesystem::path path_inside(const std::filesystem::path& folder,
                                                const std::filesystem::path& file);

}  // namespace latticegate::dbconf
