// The id of a result, which carries enough to find its record again.
#pragma once

#include <string>
#include <string_view>

#include "converters/record.hpp"

namespace latticegate::search {

/// Of letters, digits, "-" and "_". Any member of a result has one, and it leads to that result.
[[nodiscard]] std::string make_result_id(std::string_view database, const converters::Record&);

/// The same id without its checksum, so that it stays the same while the record's number, ISBN and
/// first words do. A record that has no number keeps the checksum, and so does what is no id.
[[nodiscard]] std::string lasting_id(std::string_view id);

/// What an id carries.
struct ResultKey {
    std::string database, source_id, checksum, isbn;
    std::string title, name;  // Their first words.
    std::string handle;       // Of a record of the union catalogue, unless it is very long.

    /// A record that has changed at its source is still `alike`.
    enum class Likeness : std::uint8_t { other, alike, same };
    [[nodiscard]] Likeness compare(const converters::Record&) const;
};

/// That of the record's id, with a title and a name even if that has only a handle.
[[nodiscard]] ResultKey key_of(std::string_view database, const converters::Record&);

/// Throws Error(bad_parameter).
[[nodiscard]] ResultKey parse_result_id(std::string_view);

}  // namespace latticegate::search
