#include "converters/xml/xml_reader.hpp"

#include <algorithm>
#include <climits>

#include "base/error.hpp"
#include "converters/text/transcoder.hpp"
#include "converters/xml/xml_events.hpp"

namespace latticegate::converters {

void XmlEvents::declare(std::string_view prefix, std::string_view uri) {
    if (is_hidden()) return;
    scope_.push_back({std::string(prefix), std::string(uri)});
    declared_at_.push_back(depth_ + 1);
}

void XmlEvents::open(const XmlTag& tag, std::size_t position) {
    ++tags_;
    ++depth_;
    if (is_hidden()) return;
    const XmlHandler::Next next = handler_->open(tag);
    stopped_ = next == XmlHandler::Next::stop;
    if (next != XmlHandler::Next::enter) hidden_from_ = depth_;
    // No attribute holds a "<".
    if (next == XmlHandler::Next::capture) capture_from_ = xml_.rfind('<', position - 1);
}

void XmlEvents::close(std::string_view name, std::size_t end) {
    ++tags_;
    const std::size_t depth = depth_--;
    if (is_hidden() && hidden_from_ != depth) return;
    std::size_t own = 0;
    for (; !declared_at_.empty() && declared_at_.back() == depth; ++own) declared_at_.pop_back();
    if (!is_hidden()) {
        handler_->close(name);
    } else if (capture_from_ != std::string_view::npos) {
        make_standalone(xml_.substr(capture_from_, end - capture_from_), scope_, own, captured_);
        handler_->captured(captured_);
    }
    hidden_from_ = 0;
    capture_from_ = std::string_view::npos;
    if (own > 0) scope_.resize(declared_at_.size());
}

void parse_xml(std::string_view xml, XmlHandler& handler) {
    // Captured elements are cut from the text, so the parser must see it as it is.
    std::string converted;
    if (const std::string charset = declared_charset(xml); !charset.empty()) {
        Transcoder(charset).convert(xml, converted);
        xml = converted;
    }
    const std::string_view preamble = xml.substr(0, xml.size() - skip_preamble(xml).size());
    xml.remove_prefix(preamble.size());
    if (!xml.starts_with('<') || !utf16_charset(xml).empty())
        throw Error(Fault::bad_record, "XML line 1: the text is not XML");
    if (xml.size() > INT_MAX)
        throw Error(Fault::bad_record, "XML line 1: the document is larger than 2 GB");

    XmlEvents events(xml, handler);
    if (scan_plain_xml(events)) return;
    parse_remaining_xml(events,
                        static_cast<int>(std::count(preamble.begin(), preamble.end(), '\n')));
}

}  // namespace latticegate::converters
