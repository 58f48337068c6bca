#include <tuple>

#include <doctest/doctest.h>

#include "base/error.hpp"
#include "converters/xml/xml_reader.hpp"
#include "gateway/protocols/oai/formats.hpp"

namespace latticegate::protocols::oai {
namespace {

using Names = std::vector<std::string>;

std::string envelope(const std::string& content) {
    return R"(<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:dc="urn:dc">)"
           "<responseDate>2024-02-01T12:00:00Z</responseDate><request/>" +
           content + "</OAI-PMH>";
}

std::string record(const std::string& id, const std::string& metadata) {
    return "<record>\n<header><identifier> " + id + " </identifier></header><metadata>" + metadata +
           "</metadata></record>";
}

std::string list(const std::string& records) {
    return envelope("<ListRecords>" + records +
                    R"(<resumptionToken completeListSize="9" expirationDate="2024-02-02">)"
                    "\n a&amp;b </resumptionToken></ListRecords>");
}

Names identifiers(const Response& response) {
    Names names;
    names.reserve(response.items.size());
    for (const Item& item : response.items) names.push_back(item.identifier);
    return names;
}

std::string normal(std::string_view text) {
    const auto time = parse_datestamp(text);
    return time ? format_datestamp(*time) : "none";
}

const std::string title = "<dc:title>Emma</dc:title>";
const std::string deleted =
    R"(<record><header status="deleted"><identifier>gone</identifier></header></record>)";

TEST_CASE("a datestamp is read in UTC however the server writes it") {
    for (const char* text :
         {"2024-02-01T12:00:00Z", " 2024-02-01T12:00:00.750Z\n", "2024-02-01T12:00:00",
          "2024-02-02T01:00:00+13:00", "2024-02-01 07:00:00-0500"}) {
        CHECK(normal(text) == "2024-02-01T12:00:00Z");
    }
    CHECK(normal("2024-02-01") == "2024-02-01T00:00:00Z");
    for (const char* text : {"", "today", "24-02-01", "2024-13-01", "2024-02-01T12:00:00 EST"})
        CHECK(normal(text) == "none");
    CHECK(format_datestamp(parse_datestamp("2024-02-01T23:59:59Z").value_or(Time()),
                           Granularity::day) == "2024-02-01");
}

TEST_CASE("a page gives its records with the namespaces of their ancestors, and its token") {
    const std::string body = list(record("a", title) + deleted);
    for (const std::string& text : {body, body + "<br />Warning: deprecated"}) {
        const Response page = decode_response(text);
        REQUIRE(identifiers(page) == Names{"a", "gone"});
        CHECK((!page.items[0].deleted && page.items[1].deleted));
        const converters::XmlNode tree = converters::parse_xml_tree(page.items[0].xml);
        CHECK(tree.children.at(1).children.at(0).space == "urn:dc");
        CHECK(page.resumption.token == "a&b");
        CHECK(page.resumption.list_size == 9U);
        CHECK(page.resumption.expires == parse_datestamp("2024-02-02"));
        CHECK(page.date == parse_datestamp("2024-02-01T12:00:00Z"));
    }
}

TEST_CASE("what a record holds is never taken for a part of the envelope") {
    const Response page = decode_response(list(
        record("a", "<x>" + deleted + "<error/><resumptionToken>inner</resumptionToken></x>")));
    REQUIRE(identifiers(page) == Names{"a"});
    CHECK((!page.items[0].deleted && page.errors.empty() && page.resumption.token == "a&b"));
}

TEST_CASE("a damaged record leaves its neighbours and the token exactly as they were") {
    const std::string marc = "<record><leader/></record>";
    const std::string whole = decode_response(list(record("a", marc))).items.at(0).xml;
    for (const std::string& bad :
         {record("b", "<dc:title>"), record("b", "a < b & \x01\xff"), record("b", "<![CDATA["),
          record("b", "</x>"),
          std::string("<record><header><identifier>b</identifier></header>")}) {
        INFO(bad);
        const Response first = decode_response(list(bad + record("a", marc)));
        const Response last = decode_response(list(record("a", marc) + bad));
        REQUIRE(identifiers(first) == Names{"b", "a"});
        REQUIRE(identifiers(last) == Names{"a", "b"});
        CHECK((first.items[1].xml == whole && last.items[0].xml == whole));
        CHECK((first.resumption.token == "a&b" && last.resumption.token == "a&b"));
    }
}

TEST_CASE("a page that is cut anywhere is refused") {
    const std::string page = list(record("a", title) + deleted);
    for (std::size_t size = 0; size < page.size(); ++size) {
        INFO(size);
        CHECK_THROWS_AS(std::ignore = decode_response(page.substr(0, size)), Error);
    }
}

TEST_CASE("errors are read, and other documents are named") {
    const Response refusal = decode_response(
        envelope(R"(<error code="noRecordsMatch"/><error code="badArgument">from</error>)"));
    CHECK(!refusal.only_says("noRecordsMatch"));
    CHECK(refusal.complaint() == "noRecordsMatch, badArgument (from)");
    CHECK_THROWS_WITH(std::ignore = decode_response("<!DOCTYPE html><html><p>Hello"),
                      doctest::Contains("a web page"));
}

TEST_CASE("formats are ranked by their namespaces, and a syntax chooses among them") {
    const std::vector<MetadataFormat> offered{
        {"oai_dc", ""},
        {"marc", "http://www.openarchives.org/OAI/1.1/oai_marc"},
        {"mods", ""},
        {"MARC21-xml", "http://www.loc.gov/MARC21/slim"},
        {"ead", "urn:isbn:1-931666-22-9"}};
    CHECK(rank_formats(offered, {}) == Names{"MARC21-xml", "mods", "oai_dc"});
    CHECK(rank_formats(offered, {"ead", "marcxml", "dc"}) == Names{"ead", "MARC21-xml", "oai_dc"});
    CHECK(rank_formats({}, {}) == Names{"oai_dc"});
}

}  // namespace
}  // namespace latticegate::protocols::oai
