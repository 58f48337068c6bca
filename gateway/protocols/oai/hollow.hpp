// Separates the records of a page that is not well formed from its envelope, by their tags alone.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace latticegate::protocols::oai {

struct Hollowed {
    std::string envelope;                    // With each `record` empty.
    std::vector<std::string_view> contents;  // What each had between its tags.
};

/// A record begins where a `record` tag is followed by a `header`, and lasts until the next does
/// or the list ends. A page that is cut short leaves an envelope that is.
[[nodiscard]] Hollowed hollow(std::string_view page);

}  // namespace latticegate::protocols::oai
