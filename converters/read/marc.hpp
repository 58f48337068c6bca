// What the forms of MARC have in common: leaders, tags, indicators, flavours and scripts.
#pragma once

#include <string_view>

#include "converters/read/fields.hpp"

namespace latticegate::converters {

/// What Fields::crosswalk is for the two flavours of MARC.
inline constexpr std::string_view marc21_crosswalk = "marc21", unimarc_crosswalk = "unimarc";

/// The tag of a field whose own is lost or not allowed.
inline constexpr std::string_view unknown_tag = "XXX";

[[nodiscard]] inline bool is_control_tag(std::string_view tag) { return tag.starts_with("00"); }

/// Whether the fields are those of a holdings record, which has no title of its own.
[[nodiscard]] bool is_holdings_record(const Fields&);

/// Appends the mark and the code to a field's data, and warns of a code that MARC does not allow.
void begin_subfield(std::string_view tag, std::string_view code, std::string& data, Fields&);

/// Adds a field with a tag and indicators that MARCXML allows, and warns of what was not.
void add_marc_field(Field, Fields&);

/// The last step for ISO 2709, whose fields lie in `data`. Tells MARC 21 from UNIMARC, mends the
/// leader, chooses the character set and finds the fields in original script.
/// `forced` is a known charset, or empty.
void finish_marc_bytes(std::string_view leader, std::string_view data, std::string_view forced,
                       Fields&);
/// The same for fields that are UTF-8 already.
void finish_marc_text(std::string_view leader, Fields&);

/// Parts of those two. The flavour and the leader must be set.
void choose_marc_charset(std::string_view data, std::string_view forced, Fields&);
void expand_references(Fields&);

}  // namespace latticegate::converters
