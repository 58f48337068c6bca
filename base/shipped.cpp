#include "base/shipped.hpp"

#include <algorithm>

namespace latticegate {
namespace {

struct File {
    std::string_view name;
    std::string_view content;
};

constexpr File files[] = {
#include <shipped_files.inc>
};

}  // namespace

std::optional<std::string_view> shipped_file(std::string_view name) {
    for (const File& file : files) {
        if (file.name == name) return file.content;
    }
    return std::nullopt;
}

std::vector<std::string> shipped_files(std::string_view prefix) {
    std::vector<std::string> names;
    for (const File& file : files) {
        if (file.name.starts_with(prefix)) names.emplace_back(file.name);
    }
    std::sort(names.begin(), names.end());
    return names;
}

}  // namespace latticegate
