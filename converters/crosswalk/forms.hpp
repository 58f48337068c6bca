// The forms that a crosswalk's rule can give a value: "as" in the crosswalk files.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace latticegate::converters {

struct Form {
    std::string_view name;
    /// The value in trimmed `text`, or nothing. The result lies in `text` where it can, else in
    /// `scratch`.
    std::string_view (*apply)(std::string_view text, std::string& scratch);
    bool keeps_words = false;  // Whether the value has every word of the text.
};

/// The first is the default.
[[nodiscard]] std::span<const Form> forms();

}  // namespace latticegate::converters
