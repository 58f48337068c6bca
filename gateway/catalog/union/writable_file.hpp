// Opens the union catalogue for its one writer. For this folder only.
#pragma once

#include <filesystem>

#include "gateway/catalog/sqlite/sqlite.hpp"

namespace latticegate::catalog {

/// Held until it is destroyed or its process ends, however that does.
class WriterLock {
public:
    /// Makes the catalogue's folder if need be. Throws as Updater's constructor does.
    explicit WriterLock(const std::filesystem::path& catalog);
    WriterLock(const WriterLock&) = delete;
    WriterLock& operator=(const WriterLock&) = delete;
    ~WriterLock();

private:
    int descriptor_ = -1;
};

/// Locked, in the newest format and with a write-ahead log.
class WritableFile {
public:
    /// Throws as Updater's constructor does, and then has not changed the file.
    explicit WritableFile(const std::filesystem::path&);
    WritableFile(const WritableFile&) = delete;
    WritableFile& operator=(const WritableFile&) = delete;
    /// Undoes what is not committed, and empties the log.
    ~WritableFile();

    [[nodiscard]] Connection& connection() { return connection_; }

private:
    WriterLock lock_;
    Connection connection_;
};

}  // namespace latticegate::catalog
