#include "dbconf/files/folder.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "dbconf/files/text_file.hpp"
#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

bool is_toml(const fs::path& path) { return path.extension() == ".toml"; }

bool describes_database(const fs::path& path, const FileTexts& unsaved) {
    Problems ignored;
    const auto root = read_settings_file(path, ignored, unsaved);
    return root && root->find("url") != nullptr;
}

/// met.tml, met.TOML and met.toml.txt, but not met.toml.bak or met.xml.
bool is_misnamed_toml(const fs::path& path, const FileTexts& unsaved) {
    const std::string name = ascii_lower(path.filename().string());
    for (const char* ending : {".toml", ".toml.txt", ".tml", ".tom", ".tol", ".toml.", ".tmol",
                               ".tolm", ".otml", ".tomll", ".yaml", ".yml"}) {
        if (name.ends_with(ending)) return true;
    }
    const bool is_copy = name.find(".toml") != std::string::npos;
    return !is_copy && describes_database(path, unsaved);
}

}  // namespace

bool is_present(const fs::path& path, const FileTexts& unsaved) {
    std::error_code error;
    return fs::exists(fs::symlink_status(path, error)) || unsaved_text(path, unsaved) != nullptr;
}

std::vector<fs::path> list_folder(const fs::path& folder, const FileTexts& unsaved) {
    std::vector<fs::path> paths = unsaved_in(folder, unsaved);
    std::error_code error;
    for (fs::directory_iterator entry(folder, error), end; !error && entry != end;
         entry.increment(error)) {
        if (entry->path().filename().string().starts_with('.')) continue;
        paths.push_back(entry->path());
    }
    std::sort(paths.begin(), paths.end());
    paths.erase(std::unique(paths.begin(), paths.end()), paths.end());
    return paths;
}

bool is_folder(const fs::path& path) {
    std::error_code error;
    return fs::is_directory(path, error);
}

bool holds_files(const fs::path& folder, std::string_view extension, const FileTexts& unsaved) {
    const auto files = list_folder(folder, unsaved);
    return std::any_of(files.begin(), files.end(),
                       [&](const fs::path& file) { return file.extension() == extension; });
}

bool require_folder(const fs::path& folder, Problems& problems) {
    std::error_code error;
    const fs::directory_iterator probe(folder, error);
    if (!error) return true;
    std::string message = "the folder cannot be read: " + error.message();
    if (error == std::errc::no_such_file_or_directory) {
        message = "the folder does not exist; name the one that holds databases/*.toml";
    } else if (error == std::errc::not_a_directory) {
        message = "this is a file; a folder is expected here";
    }
    problems.push_back({folder.string(), 0, message});
    return false;
}

std::vector<fs::path> toml_files(const fs::path& folder, Problems& problems,
                                 const FileTexts& unsaved) {
    std::vector<fs::path> files;
    if (!is_present(folder, unsaved)) return unsaved_in(folder, unsaved);
    if (!require_folder(folder, problems)) return files;
    for (const fs::path& path : list_folder(folder, unsaved)) {
        const std::string name = path.filename().string();
        if (is_toml(path)) {
            files.push_back(path);
        } else if (is_folder(path) && holds_files(path, ".toml", unsaved)) {
            problems.push_back({path.string(), 0,
                                "files in this subfolder are not read; move them up one folder"});
        } else if (is_misnamed_toml(path, unsaved)) {
            problems.push_back({path.string(), 0,
                                fmt::format("only *.toml files are read; did you mean \"{}.toml\"?",
                                            name.substr(0, name.find('.')))});
        }
    }
    return files;
}

void check_top_folder(const fs::path& folder, Problems& problems, const FileTexts& unsaved) {
    for (const fs::path& path : list_folder(folder, unsaved)) {
        const std::string name = path.filename().string();
        std::string meant;
        if (is_folder(path)) {
            if (holds_files(path, ".toml", unsaved))
                meant = nearest(name, {"databases", "crosswalks"});
        } else if (is_toml(path) && name != "latticegate.toml" &&
                   describes_database(path, unsaved)) {
            problems.push_back(
                {path.string(), 0, "a database's file is not read here; move it to databases/"});
        } else if (is_toml(path) || is_misnamed_toml(path, unsaved)) {
            const std::string stem = name.substr(0, name.find('.'));
            if (nearest(stem, {"latticegate", "lattice"}) == "latticegate") {
                meant = "latticegate.toml";
            }
        }
        if (meant.empty() || is_present(folder / meant, unsaved)) continue;
        problems.push_back(
            {path.string(), 0, fmt::format("this is not read; did you mean \"{}\"?", meant)});
    }
}

}  // namespace latticegate::dbconf
