#include "dbconf/files/new_files.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>

#include "base/error.hpp"

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

std::error_code last_error() { return {errno, std::generic_category()}; }

/// Adds what it makes to `made`.
std::error_code make_folders(const fs::path& folder, std::vector<fs::path>& made) {
    std::error_code error;
    if (folder.empty() || fs::is_directory(folder, error)) return {};
    if (folder.has_relative_path()) error = make_folders(folder.parent_path(), made);
    if (!error && fs::create_directory(folder, error)) made.push_back(folder);
    return error == std::errc::file_exists ? make_error_code(std::errc::not_a_directory) : error;
}

std::error_code write_file(const NewFile& file, std::vector<fs::path>& made) {
    if (const std::error_code error = make_folders(file.path.parent_path(), made)) return error;
    // O_EXCL also refuses a symbolic link, wherever it points.
    const int descriptor = open(file.path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                                file.is_private ? 0600 : 0666);
    if (descriptor < 0) return last_error();
    made.push_back(file.path);
    std::error_code error;
    for (std::string_view rest = file.text; !rest.empty() && !error;) {
        const ssize_t written = write(descriptor, rest.data(), rest.size());
        if (written >= 0) rest.remove_prefix(static_cast<std::size_t>(written));
        if (written < 0 && errno != EINTR) error = last_error();
    }
    if (close(descriptor) != 0 && !error) error = last_error();
    return error;
}

}  // namespace

void write_new_files(const std::vector<NewFile>& files) {
    std::vector<fs::path> made;
    for (const NewFile& file : files) {
        const std::error_code error = write_file(file, made);
        if (!error) continue;
        for (std::error_code ignored; !made.empty(); made.pop_back())
            fs::remove(made.back(), ignored);
        const std::string cause = error == std::errc::file_exists
                                      ? "exists, and is never overwritten; move it away first"
                                      : "cannot be written: " + error.message();
        throw Error(Fault::unreadable_input, fmt::format("{} {}", file.path.string(), cause));
    }
}

}  // namespace latticegate::dbconf
