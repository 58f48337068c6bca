#include "gateway/catalog/union/writable_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include "base/error.hpp"
#include "gateway/catalog/union/format.hpp"

namespace latticegate::catalog {
namespace {

namespace fs = std::filesystem;

/// The log of a catalogue that was deleted may still be open in a gateway, and must not be shared.
std::string without_stray_log(const fs::path& file) {
    std::error_code error;
    if (!fs::exists(file, error) && !error) {
        for (const char* ending : {"-wal", "-shm"}) fs::remove(file.string() + ending, error);
    }
    return file.string();
}

}  // namespace

WriterLock::WriterLock(const fs::path& catalog) {
    const fs::path name = fs::path(catalog).replace_extension("lock");
    std::error_code error;
    fs::create_directories(catalog.parent_path(), error);
    if (!error) descriptor_ = open(name.c_str(), O_RDONLY | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor_ >= 0 && flock(descriptor_, LOCK_EX | LOCK_NB) == 0) return;
    if (!error) error.assign(errno, std::generic_category());
    if (descriptor_ >= 0) close(descriptor_);
    if (error == std::errc::operation_would_block) {
        throw Error(Fault::congested,
                    fmt::format("another harvest is writing {}; try again when it has ended",
                                catalog.string()));
    }
    throw Error(Fault::internal,
                fmt::format("cannot keep the union catalogue in {}: {}; set \"data\" in "
                            "latticegate.toml to a folder that can be written",
                            catalog.parent_path().string(), error.message()));
}

WriterLock::~WriterLock() { close(descriptor_); }

WritableFile::WritableFile(const fs::path& file)
    : lock_(file),
      connection_(without_stray_log(file), Connection::Access::write,
                  "the union catalogue " + file.string()) {
    connection_.execute("PRAGMA busy_timeout = 10000");
    (void)format_of(connection_, file);
    connection_.keep_log_files();
    // Debian's SQLite would overwrite what is deleted, and so copy an old index into the log.
    connection_.execute(R"(
        PRAGMA page_size = 8192;
        PRAGMA journal_mode = WAL;
        PRAGMA synchronous = FULL;
        PRAGMA secure_delete = FAST;
        PRAGMA journal_size_limit = 134217728;
        PRAGMA cache_size = -65536;)");
    migrate(connection_, file);
}

WritableFile::~WritableFile() {
    connection_.roll_back();
    // If a search or a full disk prevents it, the log stays and is as good as the file.
    connection_.attempt("PRAGMA busy_timeout = 1000; PRAGMA wal_checkpoint(TRUNCATE)");
}

}  // namespace latticegate::catalog
