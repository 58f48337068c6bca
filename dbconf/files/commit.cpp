// The new files are written to a staging folder. Renaming that folder decides the save; from then
// on its files are moved into place, by whoever next takes the lock if this process dies.
#include "dbconf/files/commit.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <ctime>

#include "base/utc.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view staging_folder = ".staging", decided_folder = ".decided";

[[noreturn]] void fail(const fs::path& path) {
    throw fs::filesystem_error("", path, std::error_code(errno, std::generic_category()));
}

Error explained(const fs::path& path, std::error_code cause) {
    const bool denied = cause == std::errc::permission_denied ||
                        cause == std::errc::read_only_file_system ||
                        cause == std::errc::operation_not_permitted;
    return {denied ? Fault::access_denied : Fault::unavailable,
            fmt::format("the gateway cannot write {} ({}){}", path.string(), cause.message(),
                        denied ? "; let its user write the configuration folder, and under systemd "
                                 "add the folder to ReadWritePaths"
                               : "")};
}

class File {
public:
    File(fs::path path, int flags, mode_t mode = 0)
        : path_(std::move(path)), descriptor_(open(path_.c_str(), flags | O_CLOEXEC, mode)) {
        if (descriptor_ < 0) fail(path_);
    }
    File(const File&) = delete;
    File& operator=(const File&) = delete;
    ~File() { close(descriptor_); }

    void append(std::string_view bytes) const {
        while (!bytes.empty()) {
            const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
            if (written < 0 && errno != EINTR) fail(path_);
            bytes.remove_prefix(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
        }
    }
    void sync() const {
        if (fsync(descriptor_) != 0 && errno != EINVAL) fail(path_);
    }
    void take_rights(const struct stat& old) const {
        // Only root may give a file away; others can still keep its group.
        if (fchown(descriptor_, old.st_uid, old.st_gid) != 0)
            std::ignore = fchown(descriptor_, static_cast<uid_t>(-1), old.st_gid);
        if (fchmod(descriptor_, old.st_mode & 0777U) != 0) fail(path_);
    }

private:
    fs::path path_;
    int descriptor_;
};

void sync_path(const fs::path& path) { File(path, O_RDONLY).sync(); }

void stage(const fs::path& staged, const fs::path& target, std::string_view text) {
    struct stat old{};
    const bool replaces = stat(target.c_str(), &old) == 0;
    if (replaces && access(target.c_str(), W_OK) != 0) fail(target);
    fs::create_directories(staged.parent_path());
    const File file(staged, O_WRONLY | O_CREAT | O_EXCL, replaces ? 0600 : 0666);
    if (replaces) file.take_rights(old);
    file.append(text);
    file.sync();
    sync_path(staged.parent_path());
}

void move_into_place(const fs::path& decided, const fs::path& folder) {
    std::vector<fs::path> files;
    for (const auto& entry : fs::recursive_directory_iterator(decided)) {
        if (entry.is_regular_file()) files.push_back(entry.path());
    }
    for (const fs::path& file : files) {
        const fs::path target = folder / file.lexically_relative(decided);
        fs::create_directories(target.parent_path());
        fs::rename(file, target);
        sync_path(target.parent_path());
    }
    fs::remove_all(decided);
}

/// Named for the time in UTC, so that the names sort by age.
fs::path new_backup_folder(const fs::path& history) {
    const std::string stamp = format_utc("%Y-%m-%d_%H%M%S");
    for (int number = 1;; ++number) {
        fs::path backup = history / fmt::format("{}_{:03}", stamp, number);
        const auto others = list_folder(history);
        const bool is_passed = !others.empty() && others.back() > backup &&
                               others.back().filename().string().starts_with(stamp);
        if (!is_passed && fs::create_directory(backup)) return backup;
    }
}

void keep_previous(const Changes& changes, const fs::path& backup) {
    for (const auto& [file, text] : changes.files()) {
        if (!fs::exists(file)) continue;
        const fs::path copy = backup / changes.name_of(file);
        fs::create_directories(copy.parent_path());
        fs::copy_file(file, copy);
        sync_path(copy);
    }
}

void put_back(const Changes& changes, const fs::path& backup) {
    std::error_code ignored;  // The failure that led here is the one to report.
    for (const auto& [file, text] : changes.files()) {
        const std::string name = changes.name_of(file);
        if (fs::exists(backup.parent_path() / decided_folder / name, ignored)) continue;
        if (fs::exists(backup / name, ignored)) {
            fs::rename(backup / name, file, ignored);
        } else {
            fs::remove(file, ignored);
        }
    }
    fs::remove_all(backup.parent_path() / decided_folder, ignored);
}

void forget_old_saves(const fs::path& history) {
    const auto saves = list_folder(history);
    std::error_code ignored;  // The save has succeeded.
    for (std::size_t i = 0; i + saves_kept < saves.size(); ++i) fs::remove_all(saves[i], ignored);
}

}  // namespace

FolderLock::FolderLock(const fs::path& folder)
    : descriptor_(open(folder.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
    if (descriptor_ < 0) return;
    while (flock(descriptor_, LOCK_EX) != 0 && errno == EINTR) continue;
    const fs::path decided = folder / history_folder / decided_folder;
    try {
        if (is_present(decided)) move_into_place(decided, folder);
    } catch (const fs::filesystem_error& error) {
        close(descriptor_);
        throw Error(Fault::bad_configuration,
                    fmt::format("a save was cut short, and the files in {} cannot be moved into "
                                "place ({}); move them by hand and remove that folder",
                                decided.string(), error.code().message()));
    }
}

FolderLock::~FolderLock() {
    if (descriptor_ >= 0) close(descriptor_);
}

std::string commit(const Changes& changes, const FolderLock& /*held*/) {
    const fs::path history = changes.folder() / history_folder;
    const fs::path staging = history / staging_folder, decided = history / decided_folder;
    fs::path backup;
    try {
        // Previous versions may hold passwords that only their folders' permissions protected.
        if (mkdir(history.c_str(), 0700) != 0 && errno != EEXIST) fail(changes.folder());
        fs::remove_all(staging);
        for (const auto& [file, text] : changes.files())
            stage(staging / changes.name_of(file), file, text);
        backup = new_backup_folder(history);
        keep_previous(changes, backup);
        fs::rename(staging, decided);
        sync_path(history);
        move_into_place(decided, changes.folder());
    } catch (const fs::filesystem_error& error) {
        if (is_present(decided)) put_back(changes, backup);
        std::error_code ignored;
        fs::remove_all(staging, ignored);
        fs::remove_all(backup, ignored);
        throw explained(error.path2().empty() ? error.path1() : error.path2(), error.code());
    }
    forget_old_saves(history);
    return changes.name_of(backup);
}

std::string receive_piece(const fs::path& folder, const std::string& name, std::uintmax_t offset,
                          std::string_view bytes, bool is_last) {
    if (!is_made_of(name, "-_.") || name.starts_with('.') || name.size() > 100) {
        throw Error(Fault::bad_parameter,
                    R"(a file's name has up to 100 ASCII letters, digits, "-", "_" and ".", and )"
                    "does not begin with a dot");
    }
    const fs::path records = path_inside(real_path(folder), "records");
    const fs::path part = records / fmt::format(".{}.part", name);
    try {
        fs::create_directory(records);
        if (offset != 0 && (!fs::exists(part) || fs::file_size(part) != offset))
            throw Error(Fault::bad_parameter, "a piece of the file is missing; send it again");
        const int start = offset == 0 ? O_CREAT | O_TRUNC : O_APPEND;
        File(part, O_WRONLY | O_NOFOLLOW | start, 0666).append(bytes);
        if (!is_last) return {};
        const FolderLock lock(folder);
        std::string free_name = name;
        for (int number = 2; is_present(records / free_name); ++number)
            free_name = fmt::format("{}-{}", number, name);
        fs::rename(part, records / free_name);
        return "records/" + free_name;
    } catch (const fs::filesystem_error& error) {
        throw explained(error.path1(), error.code());
    }
}

std::optional<std::string> why_read_only(const fs::path& folder) {
    if (access(folder.c_str(), W_OK) == 0) return std::nullopt;
    return explained(folder, std::error_code(errno, std::generic_category())).what();
}

}  // namespace latticegate::dbconf
