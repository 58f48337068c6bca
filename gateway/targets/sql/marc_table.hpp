// Makes a MARC record of the rows that hold its subfields.
#pragma once

#include <span>
#include <string>

namespace latticegate::targets::sql {

/// In UTF-8. All but the tag may be empty.
struct SubfieldRow {
    std::string tag;  // "245", "8" for "008", "LDR", or with the code: "245a", "245$a".
    std::string code, value;
    std::string ind1, ind2;
    std::string occurrence;
};

struct MarcBytes {
    std::string bytes;    // ISO 2709, or MARCXML if it is too long for that.
    std::string bad_tag;  // Of some row that was left out.
};

/// Rows with one tag and occurrence make one field. Without occurrences, each $a after the first
/// starts a new one. A record gets a leader if it has none, and `key` if it has no field 001.
[[nodiscard]] MarcBytes marc_from_rows(const std::string& key, std::span<const SubfieldRow>);

}  // namespace latticegate::targets::sql
