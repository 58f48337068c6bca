// What lies between an XML parser and a handler, and the two parsers. For this folder and its
// tests.
#pragma once

#include "converters/xml/xml_reader.hpp"
#include "converters/xml/xml_text.hpp"

namespace latticegate::converters {

/// Takes every event of one document, and gives a handler those that it wants.
class XmlEvents {
public:
    /// Both must outlive it.
    XmlEvents(std::string_view xml, XmlHandler& handler) : xml_(xml), handler_(&handler) {}

    /// Before open(), for each namespace that the tag declares.
    void declare(std::string_view prefix, std::string_view uri);
    /// `position` is in the document, after the tag's "<" and not past its end.
    void open(const XmlTag&, std::size_t position);
    void text(std::string_view piece) {
        if (!is_hidden() && depth_ > 0) handler_->text(piece);
    }
    /// `end` is just past the element.
    void close(std::string_view name, std::size_t end);

    [[nodiscard]] std::string_view xml() const { return xml_; }
    [[nodiscard]] std::size_t depth() const { return depth_; }
    /// How many calls of open() and close() there have been.
    [[nodiscard]] std::size_t tags() const { return tags_; }
    [[nodiscard]] bool is_hidden() const { return hidden_from_ != 0; }
    [[nodiscard]] bool is_stopped() const { return stopped_; }

private:
    std::string_view xml_;
    XmlHandler* handler_;
    std::size_t depth_ = 0, tags_ = 0;
    std::size_t hidden_from_ = 0;  // The depth of the element that is skipped or captured.
    std::size_t capture_from_ = std::string_view::npos;
    std::vector<XmlNamespace> scope_;
    std::vector<std::size_t> declared_at_;  // The depth of each of those.
    std::string captured_;
    bool stopped_ = false;
};

/// Reads the plain XML that catalogues send: elements with ASCII names, attributes, text and
/// comments. It judges nothing. At anything else, well formed or not, it returns false, having
/// passed on no text since the last tag.
[[nodiscard]] bool scan_plain_xml(XmlEvents&);

/// Has libxml2 read the document, and passes on what follows the tags that `events` has had.
/// Throws as parse_xml() does.
void parse_remaining_xml(XmlEvents& events, int lines_before);

}  // namespace latticegate::converters
