// Names a place in an XML record, by local names from below the record's own element.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace latticegate::mapper {

/// Written as in XPath: `title`, `@id` or `identifier[@type='isbn']`, with "/" between steps.
struct PathStep {
    std::string name;
    bool is_attribute = false;
    std::string key, value;  // If set, the element has an attribute `key` with this value.

    bool operator==(const PathStep&) const = default;
};
using RecordPath = std::vector<PathStep>;

/// Throws Error(bad_parameter).
[[nodiscard]] RecordPath parse_record_path(std::string_view);
/// The path that goes on from `parent`, which may be empty, by one step.
[[nodiscard]] std::string child_path(const std::string& parent, const PathStep&);
/// Whether a step can test for this value.
[[nodiscard]] bool fits_in_step(std::string_view value);

}  // namespace latticegate::mapper
