// Parses XML as a stream of events. No DTD or external entity is ever loaded.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::converters {

inline constexpr std::size_t max_xml_depth = 128;

struct XmlAttribute {
    std::string_view name;  // Local.
    std::string_view value;
};

/// Valid only during the call that receives it.
struct XmlTag {
    std::string_view name;   // Local.
    std::string_view space;  // The namespace's URI; empty if there is none or it is undeclared.
    std::span<const XmlAttribute> attributes;

    [[nodiscard]] std::string_view attribute(std::string_view local_name) const;
};

class XmlHandler {
public:
    enum class Next : unsigned char {
        enter,    // Report what is inside, then close().
        skip,     // Report nothing more of this element.
        capture,  // Report the whole element in one call of captured(), with no close().
        stop,     // End the parse here, without an error.
    };

    virtual ~XmlHandler() = default;
    virtual Next open(const XmlTag&) = 0;
    virtual void text(std::string_view /*piece*/) {}
    virtual void close(std::string_view /*name*/) {}
    /// The element as a UTF-8 document of its own, with the namespaces that it inherited.
    virtual void captured(std::string_view /*xml*/) {}
};

/// Throws Error(bad_record), with line and cause, when the XML is not well formed or too deep.
/// Events before the fault have been delivered. What a handler throws passes through.
void parse_xml(std::string_view xml, XmlHandler&);

/// Mends what catalogues most often get wrong: drops control characters, escapes a bare "&" and
/// replaces bytes that are not UTF-8. For a second try after parse_xml() has thrown.
[[nodiscard]] std::string repair_xml(std::string_view xml);

/// A small document as a tree, by local names.
struct XmlNode {
    std::string name, space;
    std::string text;  // Directly inside this element.
    std::vector<std::pair<std::string, std::string>> attributes;
    std::vector<XmlNode> children;

    [[nodiscard]] const XmlNode* child(std::string_view local_name) const;
    [[nodiscard]] std::string_view attribute(std::string_view local_name) const;
};
[[nodiscard]] XmlNode parse_xml_tree(std::string_view xml);

}  // namespace latticegate::converters
