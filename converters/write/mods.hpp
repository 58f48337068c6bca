// The parts of the MODS writer: what the schema allows, and the copying of a MODS record.
#pragma once

#include <string>
#include <string_view>

#include "base/xml_writer.hpp"
#include "converters/writer.hpp"

namespace latticegate::converters::mods {

inline constexpr std::string_view mods_namespace = "http://www.loc.gov/mods/v3";

/// Writes the content of the first `mods` element in `document`, mended to fit MODS 3.7, into the
/// `mods` element that is open. False if there was nothing to write.
[[nodiscard]] bool copy_mods(std::string_view document, Keys&, XmlWriter&);

/// What the schema says of some elements. Each list has a space around every word.
struct Shape {
    std::string_view names;       // "parent/name" comes before a plain name that it differs from.
    std::string_view attributes;  // "type=a|b" lists the values, with "_" for a space.
    std::string_view groups;      // Of attributes: a letter for each.
    std::string_view children;    // Empty if it holds text. "*" if it holds anything.
    bool ordered = false;         // The children must come in the order given.
    std::string_view required;    // A child that it cannot do without, or "*" for any.
};

/// An element that the schema does not know holds text.
[[nodiscard]] const Shape& shape_of(std::string_view parent, std::string_view name);
/// `name` has the prefix "xml:" or "xlink:" if it is in that namespace.
[[nodiscard]] bool allows(const Shape&, std::string_view name, const std::string& value);
[[nodiscard]] bool allows_text(std::string_view element, std::string_view text);
/// Whether XML Schema takes the text for an anyURI.
[[nodiscard]] bool is_any_uri(std::string_view);

}  // namespace latticegate::converters::mods
