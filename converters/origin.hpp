// Where a record of the union catalogue came from.
#pragma once

#include "converters/record.hpp"

namespace latticegate::converters {

/// "source:key". Empty unless the record is from the union catalogue.
[[nodiscard]] std::string_view handle_of(const Record&);

/// The id of the database that it was harvested from. Empty likewise.
[[nodiscard]] inline std::string_view source_of(const Record& record) {
    const std::string_view handle = handle_of(record);
    return handle.substr(0, handle.find(':'));
}

/// A copy that has a handle, and `id` for its id.
[[nodiscard]] Record with_origin(const Record&, std::string_view handle, std::string_view id);

}  // namespace latticegate::converters
