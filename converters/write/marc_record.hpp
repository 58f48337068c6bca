// A MARC 21 record for output: made from any item, and encoded as ISO 2709 in any character set.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "converters/writer.hpp"

namespace latticegate::converters {

struct MarcSubfield {
    char code = 'a';
    std::string text;  // UTF-8.
};

/// A control field has one subfield, and neither its code nor the indicators are written.
struct MarcField {
    std::string tag;  // Three characters.
    char ind1 = ' ', ind2 = ' ';
    std::vector<MarcSubfield> subfields;  // Never empty.
};

struct MarcRecord {
    std::string leader;  // 24 characters.
    std::vector<MarcField> fields;
};

/// The item's own fields if its record is MARC 21, else fields made from its description.
[[nodiscard]] MarcRecord marc21_of(const Item&);

/// Appends one `record` element, which declares its namespace.
void encode_marcxml(const MarcRecord&, std::string& out);

struct MarcCharset {
    char leader_code = 'a';  // Position 9: blank for MARC-8.
    /// From UTF-8, for a text that must start and end in the initial state. Not set for UTF-8.
    std::function<std::string(std::string_view)> encode;
};

/// One record with true lengths. A field of more than 9,999 bytes is continued in further fields,
/// or cut if it may not repeat. A record of more than 99,999 loses its least important fields.
/// A note in field 500 says what was cut or left out.
[[nodiscard]] std::string encode_iso2709(const MarcRecord&, const MarcCharset& = {});

}  // namespace latticegate::converters
