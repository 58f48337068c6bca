// Tells files apart by what they hold, so that the copies on two machines count as one.
#pragma once

#include <filesystem>
#include <string>

namespace latticegate::dbconf {

/// A digest of the file's size and of 4 MB of it at most: all of a small file, and evenly spaced
/// blocks of a large one. It is remembered until the file is written, so a search can afford to
/// ask. Empty if the file cannot be read. Any thread may call it.
[[nodiscard]] std::string content_stamp(const std::filesystem::path&);

}  // namespace latticegate::dbconf
