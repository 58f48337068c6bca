#include "base/xml_writer.hpp"

#include "base/utf8.hpp"

namespace latticegate {
namespace {

void append_escaped(std::string& out, std::string_view text, bool in_attribute) {
    const auto escape = [&](const Character& c) {
        switch (c.code) {
            case '&': out += "&amp;"; break;
            case '<': out += "&lt;"; break;
            case '>': out += "&gt;"; break;
            case '"': out += "&quot;"; break;
            // A parser would normalise these.
            case '\r': out += "&#13;"; break;
            case '\n': out += in_attribute ? "&#10;" : "\n"; break;
            case '\t': out += in_attribute ? "&#9;" : "\t"; break;
            default:
                if (is_xml_character(c.code)) out += c.utf8;
        }
    };
    split_plain(
        text, in_attribute ? "&<>\"" : "&<>", [&](std::string_view run) { out += run; }, escape);
}

}  // namespace

XmlWriter& XmlWriter::declaration() {
    return markup("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n");
}

XmlWriter& XmlWriter::open(std::string_view name) {
    markup("<").markup(name);
    open_.emplace_back(name);
    in_tag_ = true;
    return *this;
}

XmlWriter& XmlWriter::attribute(std::string_view name, std::string_view value) {
    out_->append(" ").append(name).append("=\"");
    append_escaped(*out_, value, true);
    *out_ += '"';
    return *this;
}

XmlWriter& XmlWriter::text(std::string_view value) {
    finish_tag();
    append_escaped(*out_, value, false);
    return *this;
}

XmlWriter& XmlWriter::markup(std::string_view well_formed) {
    finish_tag();
    *out_ += well_formed;
    return *this;
}

XmlWriter& XmlWriter::close() {
    if (in_tag_) {
        *out_ += "/>";
    } else {
        out_->append("</").append(open_.back()).append(">");
    }
    in_tag_ = false;
    open_.pop_back();
    return *this;
}

XmlWriter& XmlWriter::element(std::string_view name, std::string_view value) {
    return open(name).text(value).close();
}

void XmlWriter::finish_tag() {
    if (in_tag_) *out_ += '>';
    in_tag_ = false;
}

}  // namespace latticegate
