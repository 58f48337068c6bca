// Joins texts into one.
#pragma once

#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate {

/// The text that `text_of` gives for each part, with `separator` between them.
template <class Parts, class TextOf = std::identity>
[[nodiscard]] std::string join(const Parts& parts, std::string_view separator,
                               TextOf text_of = {}) {
    std::string text;
    std::string_view before;
    for (const auto& part : parts) {
        text += before;
        text += std::invoke(text_of, part);
        before = separator;
    }
    return text;
}

/// Leaves out the empty parts.
template <class Parts = std::initializer_list<std::string_view>>
[[nodiscard]] std::string join_present(const Parts& parts, std::string_view separator) {
    std::string text;
    for (const std::string_view part : parts) {
        if (!text.empty() && !part.empty()) text += separator;
        text += part;
    }
    return text;
}

/// "a, b and c"
[[nodiscard]] std::string join_as_prose(const std::vector<std::string>& parts);

}  // namespace latticegate
