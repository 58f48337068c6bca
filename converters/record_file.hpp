// Streams the records of a file, whatever its format, in bounded memory.
#pragma once

#include <filesystem>
#include <functional>

#include "converters/reader.hpp"

namespace latticegate::converters {

struct FileVisitor {
    std::function<void(const Record&)> record;
    /// A record could not be read; reading goes on. The message names its number and the cause.
    std::function<void(const std::string& message)> skipped;
    std::function<void(std::uint64_t bytes_done, std::uint64_t bytes_total)> progress;
};

/// Blocks. Throws Error(unreadable_input) if the file cannot be opened or is in no known format.
/// So it does if there are records and none can be read. An empty file has no records.
/// Visitors that are not set are not called.
void read_file(const std::filesystem::path&, const Reader&, const FileVisitor&);

}  // namespace latticegate::converters
