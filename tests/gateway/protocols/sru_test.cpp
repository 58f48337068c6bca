#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <map>
#include <set>

#include <doctest/doctest.h>

#include "converters/xml/xml_reader.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/protocols/diagnostics.hpp"
#include "gateway/protocols/sru/explain.hpp"
#include "gateway/protocols/sru/response_reader.hpp"
#include "gateway/protocols/sru/response_writer.hpp"

using namespace latticegate;
using namespace latticegate::protocols::sru;
using converters::parse_xml_tree;
using converters::XmlNode;

namespace {

bool has(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

SruRequest search_with(Parameters more) {
    more.insert(more.end(), {{"operation", "searchRetrieve"}, {"query", "emma"}});
    return decode_request(more);
}

int refusal(const SruRequest& request) {
    return request.refusal ? protocols::sru_code(request.refusal->fault()) : 0;
}

std::string names_of_children(const XmlNode& node) {
    std::string names;
    for (const XmlNode& child : node.children) names += child.name + ' ';
    return names;
}

std::string response(const std::string& inside) {
    return "<searchRetrieveResponse>" + inside + "</searchRetrieveResponse>";
}

std::string page(const std::vector<std::string>& payloads) {
    std::string records;
    for (const auto& data : payloads)
        records += "<record><recordData>" + data + "</recordData></record>";
    return response("<numberOfRecords> 9 </numberOfRecords><records>" + records + "</records>");
}

std::string damage(std::string_view body) {
    return decode_search_response(body).damage.value().what();
}

}  // namespace

TEST_CASE("the operation and version follow from the parameters") {
    CHECK(decode_request({}).operation == Operation::explain);
    CHECK(decode_request({{"version", "1.1"}}).style.version == Version::v1_1);
    CHECK(search_with({}).style.version == Version::v1_2);
    const SruRequest implied = decode_request({{"query", "emma"}});
    CHECK(implied.operation == Operation::search_retrieve);
    CHECK(implied.style.version == Version::v2_0);
}

TEST_CASE("a search request is read with its extensions") {
    const SruRequest request = search_with({{"startRecord", "11"},
                                            {"maximumRecords", "99999999999999999999999"},
                                            {"recordSchema", "OAI_DC"},
                                            {"recordXMLEscaping", "string"},
                                            {"x-mapping", "complete"},
                                            {"x-filter", "off"}});
    CHECK(refusal(request) == 0);
    CHECK(request.start == 11);
    CHECK(request.count > 1000);
    CHECK(request.schema->name == "dc");
    CHECK(request.style.escaped);
    CHECK(request.mapping == lattice::Mapping::complete);
    CHECK_FALSE(request.filter);
    CHECK(search_with({{"recordSchema", "MARC21-xml"}}).schema->name == "marcxml");
}

TEST_CASE("harmless parameters are accepted and others are refused by number") {
    CHECK(refusal(search_with({{"resultSetTTL", "60"},
                               {"httpAccept", "text/xml"},
                               {"sortKeys", "title,,0"},
                               {"recordPacking", "packed"},
                               {"recordXPath", ""},
                               {"x-anything", "1"}})) == 0);
    CHECK(refusal(decode_request({{"operation", "update"}})) == 4);
    CHECK(refusal(decode_request({{"scanClause", "a"}})) == 0);
    CHECK(refusal(search_with({{"version", "3.0"}})) == 5);
    CHECK(refusal(search_with({{"startRecord", "0"}})) == 6);
    CHECK(refusal(search_with({{"maximumRecords", "-1"}})) == 6);
    CHECK(refusal(search_with({{"x-mapping", "best"}})) == 6);
    CHECK(refusal(search_with({{"query", "another"}})) == 6);
    CHECK(refusal(decode_request({{"operation", "searchRetrieve"}})) == 7);
    CHECK(refusal(search_with({{"maxRecords", "5"}})) == 8);
    CHECK(refusal(search_with({{"recordSchema", "pica"}})) == 66);
    CHECK(refusal(search_with({{"recordPacking", "json"}})) == 71);
}

TEST_CASE("SOAP is answered in the SOAP that was used") {
    const SruRequest request = decode_soap_request(
        R"(<e:Envelope xmlns:e="http://www.w3.org/2003/05/soap-envelope"><e:Body>
           <searchRetrieveRequest><version>1.1</version><query>a &lt; 5</query>
           <extraRequestData><filter>off</filter></extraRequestData>
           </searchRetrieveRequest></e:Body></e:Envelope>)");
    CHECK(refusal(request) == 0);
    CHECK(request.query == "a < 5");
    CHECK_FALSE(request.filter);
    const XmlNode envelope = parse_xml_tree(encode_search_response(request, {.total = 0}));
    CHECK(envelope.space == "http://www.w3.org/2003/05/soap-envelope");
    CHECK(envelope.child("Body")->children.at(0).child("version")->text == "1.1");
    CHECK(refusal(decode_soap_request("<Envelope><Body>")) == 6);
    CHECK(refusal(decode_soap_request("<other/>")) == 6);
}

TEST_CASE("a response has the elements of its version in order") {
    const SearchResult result{
        .total = 9, .records = {{"<r/>", "<x:a xmlns:x=\"x:\"/>"}}, .next = 5, .extra = "<b/>"};
    const std::string old = encode_search_response(search_with({{"startRecord", "4"}}), result);
    CHECK(names_of_children(parse_xml_tree(old)) ==
          "version numberOfRecords records nextRecordPosition extraResponseData ");
    CHECK(has(old, "<zs:recordData><r/></zs:recordData><zs:recordPosition>4<"));

    const XmlNode modern = parse_xml_tree(encode_search_response(
        search_with({{"version", "2.0"}, {"recordXMLEscaping", "string"}}), result));
    CHECK(modern.space == "http://docs.oasis-open.org/ns/search-ws/sruResponse");
    CHECK(modern.child("version") == nullptr);
    const XmlNode& record = modern.child("records")->children.at(0);
    CHECK(record.child("recordXMLEscaping")->text == "string");
    CHECK(record.child("recordData")->text == "<r/>");
}

TEST_CASE("a diagnostic has a message and no empty details") {
    const std::string body = encode_refusal(search_with({}), Error(Fault::malformed_query, "a<b"));
    CHECK(has(body, "<diag:uri>info:srw/diagnostic/1/10</diag:uri><diag:message>a&lt;b<"));
}

TEST_CASE("a stylesheet's address cannot leave its instruction") {
    const std::string body =
        encode_search_response(search_with({{"stylesheet", "/a.xsl?b&c\"?><x>"}}), {.total = 0});
    CHECK(has(body, R"(href="/a.xsl?b&amp;c%22?%3E%3Cx%3E"?>)"));
    CHECK(parse_xml_tree(body).name == "searchRetrieveResponse");
}

TEST_CASE("every index in Explain has a declared set and can be searched") {
    const lattice::Lattice& lattice = *lattice::Lattice::standard();
    const XmlNode explain = parse_xml_tree(explain_record(lattice, {}));
    std::map<std::string, std::string> sets;
    std::set<std::string> indexes;
    for (const XmlNode& entry : explain.child("indexInfo")->children) {
        if (entry.name == "set")
            sets[std::string(entry.attribute("name"))] = entry.attribute("identifier");
        for (const XmlNode& map : entry.children) {
            const XmlNode* name = map.child("name");
            if (name == nullptr) continue;
            const std::string query = "> p=\"" + sets.at(std::string(name->attribute("set"))) +
                                      "\" p." + name->text + "=1990";
            const auto attribute = protocols::parse_cql(lattice, query).query.leaf().attribute;
            CHECK(lattice[attribute].name == entry.attribute("id"));
            indexes.insert(lattice[attribute].name);
        }
    }
    CHECK(indexes.size() == lattice.names().size());
}

TEST_CASE("records are read however they are packed") {
    const SearchResponse read = decode_search_response(
        "\n" + page({"<record><a/></record>", "<collection><record><b/></record></collection>",
                     " &lt;?xml version='1.0' encoding='latin1'?> &lt;dc>é&lt;/dc>",
                     "<![CDATA[<dc/>]]>", "<dc>a\x1b</dc>"}));
    CHECK(read.hits == 9);
    CHECK_FALSE(read.damage.has_value());
    REQUIRE(read.records.size() == 5);
    CHECK(parse_xml_tree(read.records[0].xml).child("a") != nullptr);
    CHECK(parse_xml_tree(read.records[1].xml).child("b") != nullptr);
    CHECK(read.records[2].xml == "<dc>é</dc>");
    CHECK(read.records[3].xml == "<dc/>");
    CHECK(parse_xml_tree(read.records[4].xml).text == "a");
    CHECK(read.records[4].repaired);
}

TEST_CASE("diagnostics are read wherever they are") {
    const std::string lost = "<diagnostic><uri>info:srw/diagnostic/1/67</uri></diagnostic>";
    const SearchResponse surrogates = decode_search_response(
        page({lost, "<diagnostics>" + lost + "</diagnostics>", "<![CDATA[" + lost + "]]>"}));
    REQUIRE(surrogates.records.size() == 3);
    for (const auto& record : surrogates.records) {
        CHECK(record.loss.value().fault() == Fault::unsupported_format);
    }
    const std::string bare = "<diagnostics><diagnostic><uri>16</uri></diagnostic></diagnostics>";
    for (const std::string& body :
         {response(bare), bare, "<explainResponse>" + bare + "</explainResponse>"}) {
        const SearchResponse read = decode_search_response(body);
        CHECK(read.diagnostics.at(0).fault() == Fault::unsupported_index);
        CHECK_FALSE(read.damage.has_value());
    }
}

TEST_CASE("an answer that is not SRU is named for what it is") {
    CHECK(has(damage("<!DOCTYPE html><html><body>Moved<br></body></html>"), "an HTML page"));
    CHECK(has(damage("{\"hits\": 1}"), "not XML"));
    CHECK(has(damage(""), "empty"));
    CHECK(has(damage("<feed/>"), "<feed>"));
    CHECK(has(damage(response("")), "no count"));
}

TEST_CASE("a fault in the XML of one record spares the others") {
    const std::string whole = page({"<a/>", "<b>fish <i></b>", "<c>&</c>"});
    const SearchResponse malformed = decode_search_response(whole);
    REQUIRE(malformed.records.size() == 3);
    CHECK(parse_xml_tree(malformed.records[2].xml).text == "&");
    CHECK(malformed.records[1].loss.has_value());
    CHECK_FALSE(malformed.damage.has_value());

    const SearchResponse cut = decode_search_response(whole.substr(0, whole.find("fish")));
    CHECK(cut.records.size() == 1);
    CHECK(has(cut.damage.value().what(), "cut short"));
}

TEST_CASE("every saved response of a real server is decoded" *
          doctest::skip(std::getenv("LATTICEGATE_CORPUS") == nullptr)) {
    const char* corpus = std::getenv("LATTICEGATE_CORPUS");
    const std::filesystem::path folder =
        std::filesystem::path(corpus == nullptr ? "" : corpus) / "sru";
    for (const auto& file : std::filesystem::directory_iterator(folder)) {
        const std::string name = file.path().filename().string();
        INFO(name);
        std::ifstream in(file.path(), std::ios::binary);
        const std::string body{std::istreambuf_iterator<char>(in), {}};
        const SearchResponse read = decode_search_response(body);
        CHECK(read.damage.has_value() == name.starts_with("explain"));
        if (read.damage) continue;
        std::size_t tags = 0;
        for (auto at = body.find("recordData>"); at != std::string::npos; ++tags) {
            at = body.find("recordData>", at + 1);
        }
        CHECK(read.records.size() == tags / 2);
        CHECK((read.hits || !read.diagnostics.empty()));
        for (const auto& record : read.records) {
            CHECK((record.loss || !parse_xml_tree(record.xml).children.empty()));
        }
    }
}
