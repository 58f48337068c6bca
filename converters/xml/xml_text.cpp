#include "converters/xml/xml_text.hpp"

#include <algorithm>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "base/xml_writer.hpp"
#include "converters/text/transcoder.hpp"
#include "converters/xml/xml_reader.hpp"

namespace latticegate::converters {
namespace {

using namespace std::string_view_literals;

/// Appends the reference that `text` starts with, mended, and returns how many bytes that used.
std::size_t repair_reference(std::string_view text, std::string& out) {
    const std::size_t end = text.substr(0, 12).find(';');
    const std::string_view name = end == std::string_view::npos ? "" : text.substr(1, end - 1);
    bool known = name == "amp" || name == "lt" || name == "gt" || name == "quot" || name == "apos";
    if (name.starts_with('#')) {
        const bool hex = name.starts_with("#x");
        const auto code = parse_number<unsigned>(name.substr(hex ? 2 : 1), hex ? 16 : 10);
        known = code.has_value();
        if (code && (*code > 0x10FFFF || !is_xml_character(*code))) return end + 1;
    }
    out += known ? "&" : "&amp;";
    return 1;
}

}  // namespace

std::string_view utf16_charset(std::string_view head) {
    if (head.starts_with("\xFF\xFE") || head.starts_with("<\0"sv)) return "UTF-16LE";
    if (head.starts_with("\xFE\xFF") || head.starts_with("\0<"sv)) return "UTF-16BE";
    return {};
}

std::string_view skip_preamble(std::string_view utf8) {
    if (utf8.starts_with(byte_order_mark)) utf8.remove_prefix(byte_order_mark.size());
    while (!utf8.empty() && is_space(utf8.front())) utf8.remove_prefix(1);
    return utf8;
}

bool looks_like_xml(std::string_view head) {
    return skip_preamble(head).starts_with('<') || !utf16_charset(head).empty();
}

std::string declared_charset(std::string_view head) {
    if (const std::string_view utf16 = utf16_charset(head); !utf16.empty()) {
        return std::string(utf16);
    }
    if (head.starts_with(byte_order_mark)) return {};
    head = skip_preamble(head);
    if (!head.starts_with("<?xml")) return {};
    head = head.substr(0, head.find("?>"));
    const std::size_t quote = head.find_first_of("\"'", head.find("encoding"));
    if (quote == std::string_view::npos) return {};
    head.remove_prefix(quote + 1);
    std::string name = ascii_lower(head.substr(0, head.find_first_of("\"'")));
    // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
    return name.starts_with("utf") ? std::string() : name;
}

std::string without_declaration(std::string_view xml) {
    std::string converted;
    if (const std::string charset = declared_charset(xml); !charset.empty()) {
        Transcoder(charset).convert(xml, converted);
        xml = converted;
    }
    std::string_view rest = skip_preamble(xml);
    if (const std::size_t end = rest.find("?>"); rest.starts_with("<?xml") && end != rest.npos) {
        rest.remove_prefix(end + 2);
    }
    const auto lines = std::count(xml.begin(), xml.end() - rest.size(), '\n');
    return std::string(static_cast<std::size_t>(lines), '\n').append(rest);
}

void make_standalone(std::string_view element, std::span<const XmlNamespace> scope, std::size_t own,
                     std::string& out) {
    const std::size_t name_end = std::min(element.find_first_of(" \t\r\n/>"), element.size());
    out.assign(element.substr(0, name_end));
    for (std::size_t i = 0; i + own < scope.size(); ++i) {
        const XmlNamespace& space = scope[i];
        const auto inner = scope.subspan(i + 1);
        if (std::none_of(inner.begin(), inner.end(),
                         [&](const XmlNamespace& other) { return other.prefix == space.prefix; })) {
            XmlWriter(out).attribute(space.prefix.empty() ? "xmlns" : "xmlns:" + space.prefix,
                                     space.uri);
        }
    }
    out += element.substr(name_end);
}

std::string repair_xml(std::string_view xml) {
    const bool is_utf8 = declared_charset(xml).empty();
    if (!utf16_charset(xml).empty()) return std::string(xml);
    std::string out;
    out.reserve(xml.size());
    bool in_cdata = false;
    while (!xml.empty()) {
        in_cdata = in_cdata ? !xml.starts_with("]]>") : xml.starts_with("<![CDATA[");
        if (xml.front() == '&' && !in_cdata) {
            xml.remove_prefix(repair_reference(xml, out));
            continue;
        }
        const Character next =
            is_utf8 ? first_character(xml)
                    : Character{static_cast<unsigned char>(xml.front()), 1, true, xml.substr(0, 1)};
        if (is_xml_character(next.code)) out += next.utf8;
        xml.remove_prefix(next.size);
    }
    return out;
}

}  // namespace latticegate::converters
