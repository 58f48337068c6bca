// Reads crosswalks backwards, for sources that must search their data before it is a record.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "converters/reader.hpp"

namespace latticegate::converters {

/// The same part of several MARC fields.
struct MarcPlace {
    std::vector<std::string> tags;  // None: every field.
    std::string codes;              // Of subfields. None: all of them.
    std::size_t offset = 0;
    std::size_t length = 0;  // 0: to the end.
};

/// Where the crosswalk "marc21" or "unimarc" may find a value at or below the attribute.
[[nodiscard]] std::vector<MarcPlace> marc_places(const Crosswalks&, std::string_view flavour,
                                                 lattice::AttributeId);

/// The other texts that a field named for the attribute may hold where the record has `value`:
/// "en" and "english" for the language "eng", "monograph" for the format "book".
[[nodiscard]] std::vector<std::string> other_spellings(const Crosswalks&, lattice::AttributeId,
                                                       std::string_view value);

}  // namespace latticegate::converters
