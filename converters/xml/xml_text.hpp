// Works on the text of an XML document, outside the parser.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace latticegate::converters {

/// Whether the first thing after any byte-order mark and white space is "<".
[[nodiscard]] bool looks_like_xml(std::string_view head);

/// "UTF-16LE" or "UTF-16BE" if a byte-order mark or a leading "<" shows it, else nothing.
[[nodiscard]] std::string_view utf16_charset(std::string_view head);

/// The character set that the first bytes or an XML declaration show.
/// Empty for UTF-8 and when nothing does.
[[nodiscard]] std::string declared_charset(std::string_view head);

/// Without a leading byte-order mark and white space.
[[nodiscard]] std::string_view skip_preamble(std::string_view utf8);

/// The document in UTF-8, with no byte-order mark or XML declaration. Its lines keep their numbers.
/// Throws Error(bad_record) if it declares a character set that is not known.
[[nodiscard]] std::string without_declaration(std::string_view xml);

struct XmlNamespace {
    std::string prefix;  // Empty for the default namespace.
    std::string uri;
};

/// Sets `out` to `element` as a document of its own. `scope` lists the namespaces that are in force
/// inside it, outermost first, and the last `own` of them are those that it declares itself.
void make_standalone(std::string_view element, std::span<const XmlNamespace> scope, std::size_t own,
                     std::string& out);

}  // namespace latticegate::converters
