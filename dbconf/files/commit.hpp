// Writes several files of a configuration folder as one: all of them, or none.
#pragma once

#include "base/error.hpp"
#include "dbconf/files/changes.hpp"

namespace latticegate::dbconf {

/// Keeps saves, and readers that hold one too, apart, in this process and in others. Blocks. It
/// first completes a save that a crash cut short. A folder that does not exist is not locked.
class FolderLock {
public:
    explicit FolderLock(const std::filesystem::path& folder);
    FolderLock(const FolderLock&) = delete;
    FolderLock& operator=(const FolderLock&) = delete;
    ~FolderLock();

private:
    int descriptor_;
};

/// The folder, within a configuration's, that has a folder of previous versions for each save.
inline constexpr std::string_view history_folder = ".history";
inline constexpr std::size_t saves_kept = 50;

/// Returns the folder, from the configuration's, that has the previous versions. A replaced file
/// keeps its permissions. Throws Error, having changed nothing: access_denied if the folder is
/// read-only, and unavailable for any other failure.
std::string commit(const Changes&, const FolderLock&);

/// Adds a piece to a file that arrives in pieces, which is hidden until the last one. Then returns
/// its name from the folder: "records/NAME", with a number in it if that is taken. Throws as
/// commit() does, and Error(bad_parameter) for a bad name or an offset out of order.
std::string receive_piece(const std::filesystem::path& folder, const std::string& name,
                          std::uintmax_t offset, std::string_view bytes, bool is_last);

/// The message for a folder that cannot be written. Nothing if it can.
[[nodiscard]] std::optional<std::string> why_read_only(const std::filesystem::path& folder);

}  // namespace latticegate::dbconf
