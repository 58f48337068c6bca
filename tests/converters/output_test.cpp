#include <cmath>

#include <doctest/doctest.h>

#include "base/json_writer.hpp"
#include "base/xml_writer.hpp"
#include "converters/xml/xml_reader.hpp"
#include "tests/converters/reading.hpp"

using namespace latticegate;
using namespace latticegate::converters;
using namespace latticegate::test;

namespace {

/// Captures the elements called "take" and skips those called "skip".
struct Collector : XmlHandler {
    Texts taken;
    std::string seen;

    Next open(const XmlTag& tag) override {
        if (tag.name == "throw") throw Error(Fault::internal, "from the handler");
        return tag.name == "take" ? Next::capture : tag.name == "skip" ? Next::skip : Next::enter;
    }
    void text(std::string_view piece) override { seen += piece; }
    void captured(std::string_view xml) override {
        taken.emplace_back(xml);
        CHECK(parse_xml_tree(xml).name == "take");  // A parse inside a parse.
    }
};

std::string xml_error(const std::string& xml) {
    return error_of(Fault::bad_record, [&] { (void)parse_xml_tree(xml); });
}

}  // namespace

TEST_CASE("a captured element is a document with the namespaces that it inherited") {
    Collector collector;
    parse_xml("<r xmlns='u:r' xmlns:m='u:m'>a<skip>b<take/></skip>" + std::string(9000, ' ') +
                  "<m:take xmlns='u:own' x='>'>é<i/></m:take><take/></r>",
              collector);
    CHECK(collector.taken == Texts{R"(<m:take xmlns:m="u:m" xmlns='u:own' x='>'>é<i/></m:take>)",
                                   R"(<take xmlns="u:r" xmlns:m="u:m"/>)"});
    CHECK(collector.seen == "a" + std::string(9000, ' '));
}

TEST_CASE("XML in another encoding or after a byte-order mark is delivered as UTF-8") {
    Collector collector;
    parse_xml("<?xml version='1.0' encoding='ISO-8859-1'?><r>\xE9<take>\xE9</take></r>", collector);
    CHECK(collector.taken == Texts{"<take>é</take>"});
    CHECK(parse_xml_tree(std::string("\xFF\xFE<\0r\0>\0\xE9\0<\0/\0r\0>\0", 18)).text == "é");
    CHECK(parse_xml_tree("\xEF\xBB\xBF\n<?xml version='1.0' encoding='UTF-16'?><r>é</r>").text ==
          "é");
}

TEST_CASE("XML that is broken, too deep or declares entities is refused") {
    CHECK(has_part(xml_error("<a>\n<b></a>"), "line 2"));
    CHECK(has_part(xml_error("<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>"), "DOCTYPE"));
    CHECK(has_part(xml_error("<!DOCTYPE a SYSTEM 'a.dtd'><a>&e;</a>"), "'e'"));
    CHECK_FALSE(xml_error("").empty());
    std::string deep;
    for (std::size_t i = 0; i <= max_xml_depth; ++i) deep += "<a>";
    CHECK(has_part(xml_error(deep), "levels"));
    Collector collector;
    CHECK(error_of(Fault::internal, [&] { parse_xml("<throw/>", collector); }) ==
          "from the handler");
}

TEST_CASE("any text survives the XML writer, but for what XML cannot hold") {
    std::string out;
    XmlWriter(out)
        .open("a")
        .attribute("b", "\"<&\n")
        .text("]]>&\r\x01\xFF")
        .open("c")
        .close()
        .close();
    const XmlNode node = parse_xml_tree(out);
    CHECK(node.attribute("b") == "\"<&\n");
    CHECK(node.text == "]]>&\r\uFFFD");
    CHECK(node.child("c") != nullptr);
}

TEST_CASE("the JSON writer places commas and escapes") {
    std::string out;
    JsonWriter json(out);
    json.begin_object().key("a").texts({"\"\\\n", "\x1b\xFF"}).key("b").begin_array();
    json.integer(-1).real(0.5).real(NAN).flag(true).text_or_null("").end_array().end_object();
    CHECK(out == "{\"a\":[\"\\\"\\\\\\n\",\"\\u001b\uFFFD\"],\"b\":[-1,0.5,null,true,null]}");
}

TEST_CASE("JSON output is one line with the id, the description and the warnings") {
    CHECK(written("json", read(iso2709(book("e1", "Emma", "Austen, Jane")))) ==
          R"({"id":"e1","title":"Emma","authors":["Austen, Jane"],"year":null,"isbn":[],)"
          R"("format":"book","warnings":[]})"
          "\n");
}

TEST_CASE("MARCXML output keeps every field, in composed UTF-8 with a true leader") {
    const std::string xml = written("marcxml", read(iso2709({{"245",
                                                              "10$aCaf\xE2"
                                                              "e <1>"},
                                                             {"001", "1"},
                                                             {"999", "$xlocal"}},
                                                            {.charset = ' '})));
    CHECK(xml.starts_with(R"(<record xmlns="http://www.loc.gov/MARC21/slim">)"));
    const XmlNode record = parse_xml_tree(xml);
    REQUIRE(record.children.size() == 4);
    CHECK(record.children[0].text[9] == 'a');
    CHECK(record.children[1].name == "controlfield");
    CHECK(record.children[2].attribute("ind1") == "1");
    CHECK(record.children[2].children[0].text == "Café <1>");
    CHECK(record.children[3].children[0].text == "local");
}

TEST_CASE("a description survives the trip between Dublin Core and MARCXML") {
    const Record original = read(dublin_core(
        "<title>Emma : a novel</title><creator>Austen, Jane</creator><creator>A Lady</creator>"
        "<date>1816</date><identifier>urn:isbn:9780141439587</identifier><type>book</type>"
        "<language>eng</language><subject>Courtship</subject><publisher>Murray</publisher>"));
    const Record as_marc = read(written("marcxml", original));
    CHECK(as_marc.syntax() == Syntax::marcxml);
    CHECK(written("json", as_marc) == written("json", original));
    CHECK(written("json", read(written("dc", as_marc))) == written("json", original));
}

TEST_CASE("Dublin Core output of Dublin Core keeps the elements that are not described") {
    const std::string xml =
        written("dc", read(dublin_core("<rights>Free</rights><issued>1816</issued>")));
    CHECK(has_part(xml, "<dc:rights>Free</dc:rights>"));
    CHECK(has_part(xml, "<dc:date>1816</dc:date>"));
}

TEST_CASE("text output has no control characters but its own line ends") {
    Item item;
    item.description = {.title = "Em\x1b[2Jma\u009B\r", .authors = {"Austen,\nJane"}, .year = 1816};
    std::string out;
    writer("text").write(item, out);
    CHECK(out == "Em[2Jma \n    Austen, Jane\n    1816\n");
}

TEST_CASE("an unknown output format gets a suggestion") {
    CHECK(has_part(error_of(Fault::unsupported_format, [] { (void)writer("marcxlm"); }),
                   "\"marcxml\""));
}
