// Gives the catalog of a file of records, from the cache if it has a current one.
#pragma once

#include <filesystem>

#include "gateway/catalog/file/catalog.hpp"

namespace latticegate::catalog {

struct FileSource {
    std::filesystem::path file;  // Absolute.
    std::shared_ptr<const lattice::Lattice> lattice;
    converters::Reader reader;
    std::string reading;                // Differs whenever the user's settings change the reader.
    std::filesystem::path cache;        // A folder; empty for none.
    std::uintmax_t small = 512 * 1024;  // A file up to this size is indexed in memory.
};

struct FileIndex {
    std::shared_ptr<const Catalog> catalog;
    std::string stamp;    // Of the file, before it was read.
    std::string content;  // A digest of the file, so the same for its copies on other machines.
    std::vector<std::string> warnings;  // About records that could not be read.
    std::string cache_failure;          // Why the index could not be kept, if so.
};

/// Changes whenever the file does. Empty if there is no such file.
[[nodiscard]] std::string file_stamp(const std::filesystem::path&);

/// Blocks. Safe beside other threads and processes that do the same. If the cache cannot be
/// written, the index is temporary. Throws Error.
[[nodiscard]] FileIndex index_file(const FileSource&, const Checkpoint&);

/// Where its index is kept, if it has a cache.
[[nodiscard]] std::filesystem::path cached_index_of(const FileSource&);

/// Removes the cached index, so that a damaged one is made again.
void discard_index(const FileSource&);

}  // namespace latticegate::catalog
