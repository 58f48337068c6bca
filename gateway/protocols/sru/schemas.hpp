// The record schemas of SRU, and the names that clients and servers have for them.
#pragma once

#include <string_view>
#include <vector>

namespace latticegate::protocols::sru {

struct RecordSchema {
    std::string_view name;  // Also the name of its writer in converters/writer.hpp.
    std::string_view identifier;
    std::string_view title;
    std::vector<std::string_view> aliases;  // The one that most servers know comes first.
    bool is_xml = true;                     // If not, its records are always packed as strings.
};

/// The default comes first.
[[nodiscard]] const std::vector<RecordSchema>& record_schemas();
/// By name, identifier or alias, ignoring case. Null if there is none.
[[nodiscard]] const RecordSchema* find_schema(std::string_view);

}  // namespace latticegate::protocols::sru
