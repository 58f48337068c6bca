// The output formats. A new one is a file here, a line below and a line in writer.cpp.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "converters/formats/fields.hpp"
#include "converters/writer.hpp"

namespace latticegate::converters {

[[nodiscard]] const Writer& text_writer();
[[nodiscard]] const Writer& json_lines_writer();
[[nodiscard]] const Writer& dublin_core_writer();
[[nodiscard]] const Writer& marcxml_writer();

/// Replaces `fields` with the item in MARC 21: its own fields if it has them, else its description.
void marc_fields_of(const Item&, Fields& fields);

/// The XML declaration and the start tag of a root element that declares one namespace.
[[nodiscard]] std::string open_collection(std::string_view name, std::string_view xmlns,
                                          std::string_view uri);

/// The parts that are not empty, with `separator` between them.
[[nodiscard]] std::string join_present(std::initializer_list<std::string_view> parts,
                                       std::string_view separator);
/// `label` and `text`, or nothing if `text` is empty.
[[nodiscard]] std::string labelled(std::string_view label, std::string_view text);
[[nodiscard]] std::string year_text(const Description&);
/// Where an article is in its journal: "vol. 24, no. 3, p. 235-48".
[[nodiscard]] std::string place_in_journal(const Description&);

}  // namespace latticegate::converters
