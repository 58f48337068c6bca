#include "dbconf/files/changes.hpp"

#include <fmt/core.h>
#include <sys/stat.h>

#include "base/error.hpp"
#include "dbconf/files/folder.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/load.hpp"

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

std::optional<std::string> saved_text(const fs::path& file) {
    if (!is_present(file)) return std::nullopt;
    Problems problems;
    auto text = read_text_file(file, problems);
    throw_if_any(problems);
    return text;
}

}  // namespace

std::string Changes::name_of(const fs::path& file) const {
    return real_path(folder_ / file).lexically_relative(folder_).string();
}

std::optional<std::string> Changes::read(const fs::path& file) const {
    const fs::path path = real_path(folder_ / file);
    const auto changed = files_.find(path);
    return changed != files_.end() ? changed->second : saved_text(path);
}

void Changes::write(const fs::path& file, std::string text) {
    const auto saved = saved_text(folder_ / file);
    if (saved && (text == *saved || text == *saved + '\n')) {
        files_.erase(real_path(folder_ / file));
    } else {
        files_[path_inside(folder_, file)] = std::move(text);
    }
}

Config Changes::load(Problems& problems) const {
    Config config = load_config(folder_, problems, files_);
    const std::string prefix = (folder_ / "").string();
    for (Problem& problem : problems) {
        if (problem.file.starts_with(prefix)) problem.file.erase(0, prefix.size());
    }
    return config;
}

std::string version_of(const fs::path& file) {
    struct stat status{};
    if (stat(file.c_str(), &status) != 0) return {};
    return fmt::format("{:x}-{:x}.{:x}", status.st_ino, status.st_ctim.tv_sec,
                       status.st_ctim.tv_nsec);
}

fs::path path_inside(const fs::path& folder, const fs::path& file) {
    fs::path path = real_path(folder / file);
    const fs::path relative = path.lexically_relative(folder);
    if (relative.empty() || *relative.begin() == ".." || relative == ".") {
        throw Error(Fault::bad_configuration,
                    fmt::format("{} lies outside the configuration folder, and the mapper writes "
                                "only inside it; move it there, or edit it by hand",
                                path.string()));
    }
    return path;
}

}  // namespace latticegate::dbconf
