// Writes MARCXML that is valid against the MARC 21 slim schema.
#include "converters/formats/marc.hpp"
#include "converters/writers/writers.hpp"
#include "converters/xml/xml_writer.hpp"

namespace latticegate::converters {
namespace {

constexpr std::string_view marc_namespace = "http://www.loc.gov/MARC21/slim";

void write_control_field(XmlWriter& xml, const Field& field, Decoder& decoder) {
    xml.open("controlfield").attribute("tag", field.name);
    for_each_subfield(field, [&](const Subfield& sub) { xml.text(decoder.decode(sub.data)); });
    xml.close();
}

void write_data_field(XmlWriter& xml, const Field& field, Decoder& decoder) {
    xml.open("datafield").attribute("tag", field.name);
    xml.attribute("ind1", {&field.ind1, 1}).attribute("ind2", {&field.ind2, 1});
    bool empty = true;
    const auto write = [&](const Subfield& sub) {
        xml.open("subfield")
            .attribute("code", {&sub.code, 1})
            .text(decoder.decode(sub.data))
            .close();
        empty = false;
    };
    for_each_subfield(field, write);
    if (empty) write({'a', {}});  // The schema wants one.
    xml.close();
}

class MarcxmlWriter : public Writer {
public:
    [[nodiscard]] std::string_view media_type() const override { return "application/marcxml+xml"; }

    [[nodiscard]] std::string open() const override {
        return open_collection("collection", "xmlns", marc_namespace);
    }
    [[nodiscard]] std::string separator() const override { return "\n"; }
    [[nodiscard]] std::string close() const override { return "\n</collection>\n"; }

    void write(const Item& item, std::string& out) const override {
        thread_local Fields fields;
        marc_fields_of(item, fields);
        XmlWriter xml(out);
        xml.open("record")
            .attribute("xmlns", marc_namespace)
            .text("\n  ")
            .element("leader", fields.leader);
        // The schema puts the control fields first.
        for (const Field& field : fields.list) {
            if (is_control_tag(field.name))
                write_control_field(xml.text("\n  "), field, fields.decoder);
        }
        for (const Field& field : fields.list) {
            if (!is_control_tag(field.name))
                write_data_field(xml.text("\n  "), field, fields.decoder);
        }
        xml.text("\n").close();
    }
};

}  // namespace

const Writer& marcxml_writer() {
    static const MarcxmlWriter instance;
    return instance;
}

}  // namespace latticegate::converters
