#include "base/split.hpp"

#include "base/ascii.hpp"

namespace latticegate {

std::vector<std::string_view> split_list(std::string_view text, std::string_view separators) {
    std::vector<std::string_view> items;
    for (const std::string_view piece : split(text, separators)) {
        if (const std::string_view item = trim(piece); !item.empty()) items.push_back(item);
    }
    return items;
}

std::vector<std::string> split_names(std::string_view list) {
    const std::vector<std::string_view> names = split_list(list, ",");
    return {names.begin(), names.end()};
}

}  // namespace latticegate
