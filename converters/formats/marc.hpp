// What ISO 2709 and MARCXML have in common: the rules for leaders, tags and indicators.
#pragma once

#include <string_view>

#include "converters/formats/fields.hpp"

namespace latticegate::converters {

/// What Fields::crosswalk is for the two flavours of MARC.
inline constexpr std::string_view marc21_crosswalk = "marc21", unimarc_crosswalk = "unimarc";

/// The tag of a field whose own is lost or not allowed.
inline constexpr std::string_view unknown_tag = "XXX";

[[nodiscard]] inline bool is_control_tag(std::string_view tag) { return tag.starts_with("00"); }

/// Sets the leader to 24 characters that MARCXML allows, and warns if that changed its meaning.
void set_marc_leader(std::string_view raw, Fields&);

/// Adds a field with a tag and indicators that MARCXML allows, and warns of what was not.
void add_marc_field(Field, Fields&);

/// Tells the decoder how the bytes of an ISO 2709 record are encoded. The leader must be set.
/// `forced` is a known charset, or empty.
void choose_marc_charset(std::string_view bytes, std::string_view forced, Fields&);

}  // namespace latticegate::converters
