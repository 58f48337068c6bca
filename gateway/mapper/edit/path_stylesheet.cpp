#include "gateway/mapper/edit/path_stylesheet.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/error.hpp"
#include "base/xml_writer.hpp"
#include "converters/xml/xml_reader.hpp"
#include "gateway/mapper/edit/record_path.hpp"

namespace latticegate::mapper {
namespace {

constexpr std::string_view mapper_space = "urn:latticegate:mapper";

/// With no XML declaration, the text that is compiled is the same as the file's.
constexpr std::string_view preamble =
    R"(<!-- Written by the mapper at /admin, from the list of mappings below. Its next save replaces
     whatever is changed here by hand. -->
)";

constexpr std::string_view text_template = R"xsl(
  <!-- An element that holds only other elements gives their texts, with spaces between. -->
  <xsl:template match="*|@*" mode="text">
    <xsl:choose>
      <xsl:when test="not(*) or text()[normalize-space()]">
        <xsl:value-of select="normalize-space()"/>
      </xsl:when>
      <xsl:otherwise>
        <xsl:for-each select="*[normalize-space()]">
          <xsl:if test="position() > 1"><xsl:text> </xsl:text></xsl:if>
          <xsl:apply-templates select="." mode="text"/>
        </xsl:for-each>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>
)xsl";

/// Selects the places of `path` that have text, from a place of `context`.
std::string xpath(const RecordPath& path, const RecordPath& context) {
    const auto [own, other] =
        std::mismatch(path.begin(), path.end(), context.begin(), context.end());
    std::string text;
    for (auto step = other; step != context.end(); ++step) text += "../";
    for (auto step = own; step != path.end(); ++step) {
        text += fmt::format("{}*[local-name()='{}']", step->is_attribute ? "@" : "", step->name);
        if (!step->key.empty())
            text += fmt::format("[@*[local-name()='{}']='{}']", step->key, step->value);
        text += '/';
    }
    if (own == path.end()) text += "self::node()/";
    text.pop_back();
    return text + "[normalize-space()]";
}

XmlWriter& line(XmlWriter& xml, std::size_t depth) {
    return xml.markup('\n' + std::string(2 * depth, ' '));
}

void write_text(XmlWriter& xml) {
    xml.open("xsl:apply-templates").attribute("select", ".").attribute("mode", "text").close();
}

/// The mapping at `first`, with those that are joined to it.
void write_value(XmlWriter& xml, const Mappings& mappings, Mappings::const_iterator first) {
    const RecordPath path = parse_record_path(first->source);
    line(xml, 3).open("xsl:for-each").attribute("select", xpath(path, {}));
    write_text(line(line(xml, 4).open(first->attribute), 5));
    for (auto next = first + 1; next != mappings.end(); ++next) {
        if (next->attribute != first->attribute) continue;
        if (next->join.empty()) break;
        line(xml, 5).open("xsl:for-each");
        xml.attribute("select", xpath(parse_record_path(next->source), path));
        write_text(line(xml, 6).element("xsl:text", next->join));
        line(xml, 5).close();
    }
    line(line(xml, 4).close(), 3).close();
}

}  // namespace

std::string path_stylesheet(const Mappings& mappings) {
    std::string out(preamble);
    XmlWriter xml(out);
    xml.open("xsl:stylesheet").attribute("version", "1.0");
    xml.attribute("xmlns:xsl", "http://www.w3.org/1999/XSL/Transform");
    xml.attribute("xmlns:mapper", mapper_space).attribute("exclude-result-prefixes", "mapper");
    for (const Mapping& mapping : mappings) {
        line(xml, 1).open("mapper:mapping").attribute("path", mapping.source);
        xml.attribute("attribute", mapping.attribute);
        if (!mapping.join.empty()) xml.attribute("join", mapping.join);
        xml.close();
    }
    line(xml.markup("\n"), 1).open("xsl:template").attribute("match", "/*");
    line(xml, 2).open("record");
    for (auto mapping = mappings.begin(); mapping != mappings.end(); ++mapping) {
        const bool follows = std::any_of(mappings.begin(), mapping, [&](const Mapping& earlier) {
            return earlier.attribute == mapping->attribute;
        });
        if (!follows || mapping->join.empty()) write_value(xml, mappings, mapping);
    }
    line(line(xml, 2).close(), 1).close();
    xml.markup("\n").markup(text_template).close();
    return out + '\n';
}

Mappings mappings_in_stylesheet(std::string_view text) {
    Mappings mappings;
    if (text.find(mapper_space) == std::string_view::npos) return mappings;
    try {
        for (const converters::XmlNode& node : converters::parse_xml_tree(text).children) {
            if (node.space != mapper_space) continue;
            mappings.push_back({std::string(node.attribute("path")),
                                std::string(node.attribute("attribute")),
                                std::string(node.attribute("join"))});
        }
    } catch (const Error&) {
        return {};  // Loading the configuration says what is wrong with it.
    }
    return mappings;
}

}  // namespace latticegate::mapper
