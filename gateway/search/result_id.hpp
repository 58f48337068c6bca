// The id of a result, which carries enough to find its record again.
#pragma once

#include <string>
#include <string_view>

#include "converters/record.hpp"

namespace latticegate::search {

/// Of letters, digits, "-" and "_". Any member of a result has one, and it leads to that result.
[[nodiscard]] std::string make_result_id(std::string_view database, const converters::Record&);

/// What an id carries.
struct ResultKey {
    std::string database, source_id, checksum, isbn;
    std::string title, name;  // Their first words.

    /// A record that has changed at its source is still `alike`.
    enum class Likeness : std::uint8_t { other, alike, same };
    [[nodiscard]] Likeness compare(const converters::Record&) const;
};

/// Throws Error(bad_parameter).
[[nodiscard]] ResultKey parse_result_id(std::string_view);

}  // namespace latticegate::search
