// Reads JSON and XML as the trees that rules translate, and writes such trees as JSON.
// docs/reference/formats.md says what each becomes. Names and text come out as UTF-8 in NFC.
#pragma once

#include <string_view>
#include <vector>

#include "base/json_writer.hpp"
#include "lattice/rules/value.hpp"

namespace latticegate::converters {

/// The name of an XML element's own text, where it has attributes or children too.
inline constexpr std::string_view own_text_name = "#text";

struct Trees {
    std::vector<rules::Value> list;  // Each is a tree.
    bool is_series = false;          // An array or JSON lines, rather than one document.
};

// Each reader throws Error(bad_record), with the line and the cause.

/// JSON or XML, as the content shows; in UTF-8, UTF-16 or the encoding that XML declares.
[[nodiscard]] Trees read_trees(std::string_view bytes);
[[nodiscard]] Trees read_json_trees(std::string_view utf8);
/// The content of the root element.
[[nodiscard]] rules::Value read_xml_tree(std::string_view xml);

void write_value(JsonWriter&, const rules::Value&);

}  // namespace latticegate::converters
