// Writes the fifteen elements of simple Dublin Core, in SRU's `srw_dc` container.
#include <array>

#include "base/join.hpp"
#include "base/xml_writer.hpp"
#include "converters/read/format.hpp"
#include "converters/write/details.hpp"
#include "converters/write/output_formats.hpp"

namespace latticegate::converters {
namespace {

constexpr std::string_view container_namespace = "info:srw/schema/1/dc-schema";

/// Each element, then the terms that refine it.
constexpr std::array<std::string_view, 15> refinements{
    " title alternative ",
    " creator ",
    " contributor ",
    " subject ",
    " description abstract tableofcontents ",
    " publisher ",
    " date issued created available modified valid dateaccepted datecopyrighted datesubmitted ",
    " type ",
    " format extent medium ",
    " identifier bibliographiccitation isbn issn doi id ",
    " source ",
    " language ",
    " relation ispartof haspart isversionof hasversion isformatof hasformat references "
    "isreferencedby "
    "replaces isreplacedby requires isrequiredby conformsto ",
    " coverage spatial temporal ",
    " rights license accessrights ",
};

void add(XmlWriter& xml, std::string_view element, std::string_view text) {
    if (!text.empty()) xml.text("\n  ").element(labelled("dc:", element), text);
}

void write_original(XmlWriter& xml, const Record& record) {
    thread_local Fields fields;
    parse_record(record.bytes(), {}, fields);
    for (const Field& field : fields.list) {
        const std::string word = labelled(" ", field.name) + ' ';
        for (const std::string_view terms : refinements) {
            if (terms.find(word) == std::string_view::npos) continue;
            add(xml, terms.substr(1, terms.find(' ', 1) - 1),
                fields.decoder.decode_visible(field.data));
        }
    }
}

void write_described(XmlWriter& xml, const Description& d, const Details& details) {
    add(xml, "title", d.title);
    add(xml, "title", d.original_title);
    for (const std::string& author : d.authors) add(xml, "creator", author);
    for (const std::string& editor : d.editors) add(xml, "contributor", editor);
    for (const Name& name : details.contributors) add(xml, "contributor", name.text);
    for (const std::string& subject : d.subjects) add(xml, "subject", subject);
    add(xml, "description", d.abstract);
    add(xml, "description", d.edition);
    for (const std::string& note : details.notes) add(xml, "description", note);
    add(xml, "publisher", d.publisher);
    add(xml, "date", year_text(d));
    add(xml, "type", d.format);
    add(xml, "format", d.extent);
    for (const std::string& isbn : d.isbn) add(xml, "identifier", "urn:isbn:" + isbn);
    for (const std::string& issn : d.issn) add(xml, "identifier", "urn:issn:" + issn);
    add(xml, "identifier", labelled("doi:", d.doi));
    add(xml, "identifier", labelled("info:lccn/", d.lccn));
    for (const std::string& url : d.urls) add(xml, "identifier", url);
    add(xml, "source", join_present({details.host, place_in_journal(d)}, ", "));
    add(xml, "language", d.language);
    add(xml, "relation", d.series);
}

void write_dublin_core(const Item& item, Keys& /*keys*/, std::string& out) {
    XmlWriter xml(out);
    xml.open("srw_dc:dc").attribute("xmlns:srw_dc", container_namespace);
    xml.attribute("xmlns:dc", "http://purl.org/dc/elements/1.1/");
    if (has_source(item, Syntax::dublin_core)) {
        write_original(xml, item.record);
    } else {
        write_described(xml, item.description, details_of(item));
    }
    xml.text("\n").close();
}

}  // namespace

Output dublin_core_output() {
    return {"dc",
            "application/xml",
            "xml",
            write_dublin_core,
            open_collection("srw_dc:dcCollection", "xmlns:srw_dc", container_namespace),
            "\n",
            "\n</srw_dc:dcCollection>\n"};
}

}  // namespace latticegate::converters
