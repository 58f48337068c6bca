#include <doctest/doctest.h>

#include "base/error.hpp"
#include "gateway/mapper/source_tree.hpp"

using namespace latticegate;
using mapper::SourceNode;

namespace {

std::string outline(const SourceNode& node) {
    std::string text = node.label;
    for (const SourceNode& child : node.children)
        text.append(&child == &node.children.front() ? "(" : " ").append(outline(child));
    return node.children.empty() ? text : text + ")";
}

std::vector<converters::XmlNode> records(const std::string& xml) {
    return converters::parse_xml_tree("<all>" + xml + "</all>").children;
}

mapper::SchemaTree schema(const std::string& parts, const std::string& element = "") {
    return mapper::schema_tree(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='urn:t'>" + parts + "</schema>",
        element);
}

}  // namespace

TEST_CASE("the records' structures are merged, with their values and how many have each part") {
    const auto tree = mapper::record_tree(
        records("<b no='1'><by><l>A</l></by><by><l>B\n C</l></by></b><b><y>1</y><by/></b>"));
    CHECK(outline(tree.root) == "b(@no by(l) y)");
    const SourceNode& last = tree.root.children[1].children[0];
    CHECK(last.source == "by/l");
    CHECK(last.samples == std::vector<std::string>{"A", "B C"});
    CHECK(last.records == 1);
}

TEST_CASE("elements that only an attribute tells apart get nodes of their own") {
    const auto pica = mapper::record_tree(
        records("<r><datafield tag='021A'><subfield code='a'>T</subfield></datafield></r>"));
    CHECK(outline(pica.root) == "r(021A($a))");
    CHECK(pica.root.children[0].children[0].clue == "021A/a");

    const std::string one = "<r><v art='titel'>T</v><v art='jahr'>1</v><id type='x'>2</id></r>";
    CHECK(outline(mapper::record_tree(records(one + one)).root) ==
          "r(v(@art) v (titel) v (jahr) id(@type))");
}

TEST_CASE("of MARC, control fields and subfields can be mapped") {
    const auto tree = mapper::marc_tree(
        records("<record><leader>x</leader><datafield tag='245' ind1='1'><subfield code='a'>T"
                "</subfield></datafield><controlfield tag='001'>1</controlfield></record>"));
    CHECK(outline(tree.root) == "record(001 245($a))");
    CHECK(tree.root.children[0].source == "001");
    CHECK(tree.root.children[1].source == "");
    CHECK(tree.root.children[1].children[0].source == "245/a");
}

TEST_CASE("a tree that would be endless is cut, and says so") {
    std::string wide;
    for (std::size_t i = 0; i <= mapper::most_nodes; ++i)
        wide.append("<e").append(std::to_string(i)).append("/>");
    CHECK(mapper::record_tree(records("<r>" + wide + "</r>")).is_cut);
}

TEST_CASE("the record is the outermost element that repeats and holds most of the file") {
    const std::string book = "<b><t>T</t><by><l>A</l><f>B</f></by><by><l>A</l><f>B</f></by></b>";
    const auto guess = [](const std::string& xml) { return mapper::likely_record_elements(xml); };
    CHECK(guess("<x><head><m>1</m><m>2</m></head><list>" + book + book + "<b><t>cut").at(0) == "b");
    CHECK(guess("<x><b><t>T</t><y>1</y></b></x>").at(0) == "b");
    CHECK(guess("<x><row a='1' b='2'/><row a='1' b='2'/></x>").at(0) == "row");
    CHECK(guess("00123nam").empty());
}

TEST_CASE("a schema is unfolded through types, groups, extensions and substitutes") {
    const auto read = schema(R"(<import schemaLocation="other.xsd"/>
        <element name="list"><complexType><sequence><element ref="t:book"/></sequence></complexType></element>
        <element name="book" type="t:Book"/>
        <complexType name="Base"><attribute name="id"/><group ref="t:Names"/></complexType>
        <group name="Names"><choice><element ref="t:who"/><element ref="o:far"/></choice></group>
        <element name="who" abstract="true"/><element name="author" substitutionGroup="t:who"/>
        <complexType name="Book"><complexContent><extension base="t:Base"><sequence>
          <element name="t"><annotation><documentation>Its title</documentation></annotation></element>
          <element name="part" type="t:Book"/></sequence></extension></complexContent></complexType>)");
    CHECK(outline(read.tree.root) == "book(@id author far t part)");
    CHECK(read.element == "book");
    CHECK(read.tree.root.children[3].description == "Its title");
    CHECK(read.unread == std::vector<std::string>{"other.xsd"});
}

TEST_CASE("paths start at the record, whether that is declared inside a list or not at all") {
    const auto nested = schema(
        "<element name='l'><complexType><sequence><element name='b'><complexType><all>"
        "<element name='t'/></all></complexType></element></sequence></complexType></element>");
    CHECK(nested.element == "b");
    CHECK(nested.tree.root.children.at(0).source == "t");
    const auto parts = schema("<element name='t'/><element name='by'/>");
    CHECK(outline(parts.tree.root) == "record(t by)");
    CHECK(parts.element == "");
}

TEST_CASE("what is no schema is refused") {
    CHECK_THROWS_WITH((void)mapper::schema_tree("<a/>", ""), doctest::Contains("root is <a>"));
    CHECK_THROWS_WITH((void)mapper::schema_tree("text", ""), doctest::Contains("not XML"));
    CHECK_THROWS_WITH((void)schema(""), doctest::Contains("declares no element"));
}
