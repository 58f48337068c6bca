// Writes MARC 21: as MARCXML that is valid against the slim schema, and as ISO 2709 in UTF-8.
#include "base/xml_writer.hpp"
#include "converters/read/marc.hpp"
#include "converters/write/marc_record.hpp"
#include "converters/write/output_formats.hpp"

namespace latticegate::converters {
namespace {

constexpr std::string_view marc_namespace = "http://www.loc.gov/MARC21/slim";

void write_field(XmlWriter& xml, const MarcField& field) {
    if (is_control_tag(field.tag)) {
        xml.open("controlfield").attribute("tag", field.tag).text(field.subfields[0].text).close();
        return;
    }
    xml.open("datafield").attribute("tag", field.tag);
    xml.attribute("ind1", {&field.ind1, 1}).attribute("ind2", {&field.ind2, 1});
    for (const MarcSubfield& sub : field.subfields) {
        xml.open("subfield").attribute("code", {&sub.code, 1}).text(sub.text).close();
    }
    xml.close();
}

void write_marcxml(const Item& item, Keys& /*keys*/, std::string& out) {
    encode_marcxml(marc21_of(item), out);
}

void write_iso2709(const Item& item, Keys& /*keys*/, std::string& out) {
    out += encode_iso2709(marc21_of(item));
}

}  // namespace

void encode_marcxml(const MarcRecord& record, std::string& out) {
    XmlWriter xml(out);
    xml.open("record").attribute("xmlns", marc_namespace);
    xml.text("\n  ").element("leader", record.leader);
    for (const MarcField& field : record.fields) write_field(xml.text("\n  "), field);
    xml.text("\n").close();
}

Output marcxml_output() {
    return {"marcxml",
            "application/marcxml+xml",
            "xml",
            write_marcxml,
            open_collection("collection", "xmlns", marc_namespace),
            "\n",
            "\n</collection>\n"};
}

Output marc_output() { return {"marc", "application/marc", "mrc", write_iso2709}; }

}  // namespace latticegate::converters
