// libxslt, confined. Only for this folder.
#pragma once

#include <libxslt/xsltInternals.h>

#include <memory>
#include <set>
#include <string>
#include <string_view>

#include "base/problems.hpp"

namespace latticegate::converters {

template <auto release>
struct Releaser {
    template <typename T>
    void operator()(T* pointer) const {
        release(pointer);
    }
};
using XmlDocument = std::unique_ptr<xmlDoc, Releaser<xmlFreeDoc>>;

class Stylesheet {
public:
    std::string file;
    std::string text;                   // UTF-8.
    std::set<std::string> plain_names;  // Of the literal elements in no namespace.
    std::unique_ptr<xsltStylesheet, Releaser<xsltFreeStylesheet>> compiled;
};

[[nodiscard]] inline std::string_view text_view(const xmlChar* text) {
    return text != nullptr ? reinterpret_cast<const char*>(text) : "";
}
[[nodiscard]] inline std::string_view namespace_of(const xmlNode& node) {
    return node.ns != nullptr ? text_view(node.ns->href) : "";
}
/// Copies and frees a text that libxml2 allocated.
[[nodiscard]] std::string take_text(xmlChar*);

/// While it lives, it collects what libxml2 and libxslt say on this thread. The first one also
/// takes from libxslt, for the whole process, its means to read and write.
class Messages {
public:
    Messages();
    Messages(const Messages&) = delete;
    Messages& operator=(const Messages&) = delete;
    ~Messages();

    /// Never empty.
    [[nodiscard]] Problems problems(const std::string& file) const;

private:
    std::string text_;
};

/// The address of every stylesheet, so that none knows a path.
inline constexpr const char* own_address = "stylesheet";

/// Parses UTF-8 without a declaration, and reads no DTD. Null, after a message, if it cannot.
[[nodiscard]] XmlDocument parse_document(const std::string& text, const char* address);

/// Whether a stylesheet may use the extensions of this namespace.
[[nodiscard]] bool is_allowed_extension(std::string_view uri);

/// Throws Error(bad_record), with the stylesheet's file and line.
[[nodiscard]] XmlDocument transform(const Stylesheet&, std::string_view xml);

/// A node and all inside it, in UTF-8. `options` are libxml2's XML_SAVE_ flags.
[[nodiscard]] std::string serialize(xmlNode&, int options);

}  // namespace latticegate::converters
