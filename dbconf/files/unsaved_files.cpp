#include "dbconf/files/unsaved_files.hpp"

#include <utility>

namespace latticegate::dbconf {
namespace {

namespace fs = std::filesystem;

thread_local const FileTexts* current = nullptr;

}  // namespace

UnsavedFiles::UnsavedFiles(const FileTexts& files) : outer_(std::exchange(current, &files)) {}

UnsavedFiles::~UnsavedFiles() { current = outer_; }

const std::string* unsaved_text(const fs::path& file) {
    if (current == nullptr) return nullptr;
    const auto found = current->find(real_path(file));
    return found != current->end() ? &found->second : nullptr;
}

std::vector<fs::path> unsaved_in(const fs::path& folder) {
    std::vector<fs::path> files;
    if (current == nullptr) return files;
    const fs::path real = real_path(folder);
    for (const auto& [file, text] : *current) {
        if (file.parent_path() == real) files.push_back(folder / file.filename());
    }
    return files;
}

fs::path real_path(const fs::path& path) {
    // Step by step, since a folder that is not there yet may be left again by "..".
    std::error_code error;
    fs::path real;
    for (const fs::path& step : fs::absolute(path, error)) {
        if (step == "..") {
            real = real.parent_path();
        } else if (step != "." && !step.empty()) {
            real /= step;
            if (fs::path target = fs::canonical(real, error); !error) real = std::move(target);
        }
    }
    return real;
}

}  // namespace latticegate::dbconf
