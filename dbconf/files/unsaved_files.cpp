#include "dbconf/files/unsaved_files.hpp"

namespace latticegate::dbconf {

namespace fs = std::filesystem;

const std::string* unsaved_text(const fs::path& file, const FileTexts& unsaved) {
    if (unsaved.empty()) return nullptr;
    const auto found = unsaved.find(real_path(file));
    return found != unsaved.end() ? &found->second : nullptr;
}

std::vector<fs::path> unsaved_in(const fs::path& folder, const FileTexts& unsaved) {
    std::vector<fs::path> files;
    if (unsaved.empty()) return files;
    const fs::path real = real_path(folder);
    for (const auto& [file, text] : unsaved) {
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
