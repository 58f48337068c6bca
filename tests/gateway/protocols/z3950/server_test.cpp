// Queries are written in PQF and encoded by YAZ's own parser, as a client's would be.
#include <doctest/doctest.h>
#include <yaz/pquery.h>

#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/protocols/z3950/apdu.hpp"
#include "gateway/protocols/z3950/framing.hpp"
#include "gateway/protocols/z3950/server/query.hpp"

namespace latticegate::protocols::z3950::server {
namespace {

const lattice::Lattice& standard() { return *lattice::Lattice::standard(); }

std::string search_pdu(const std::string& pqf) {
    const Odr odr(ODR_ENCODE);
    Z_APDU* apdu = zget_APDU(odr, Z_APDU_searchRequest);
    Z_SearchRequest& request = *apdu->u.searchRequest;
    request.num_databaseNames = 1;
    request.databaseNames = odr.make<char*>();
    request.databaseNames[0] = odr.text("Default");
    request.query = odr.make<Z_Query>();
    request.query->which = Z_Query_type_1;
    request.query->u.type_1 = p_query_rpn(odr, pqf.c_str());
    REQUIRE(request.query->u.type_1 != nullptr);
    return to_bytes(odr, apdu);
}

/// The query in CQL, or the number of its diagnostic. A result set is named by its CQL.
std::string reading(const RequestPdu& request) {
    const QueryContext context{&standard(), "utf-8", [](const std::string& name) {
                                   return parse_cql(standard(), name).query;
                               }};
    const auto& query = std::get<SearchPdu>(request.body).query;
    if (const auto* refusal = std::get_if<Bib1Error>(&query))
        return std::to_string(refusal->code());
    try {
        return to_string(standard(), read_rpn(context, std::get<RpnNode>(query)));
    } catch (const Error& error) {
        return std::to_string(Bib1Error::of(error).code());
    }
}
std::string reading(const std::string& pqf) { return reading(decode_request(search_pdu(pqf))); }

void check(std::initializer_list<std::pair<std::string, std::string>> cases) {
    for (const auto& one : cases) {
        CAPTURE(one.first);
        CHECK(reading(one.first) == one.second);
    }
}

std::string repeated(const std::string& text, int times) {
    std::string all;
    for (int i = 0; i < times; ++i) all += text;
    return all;
}

std::string words(int count) {
    std::string all;
    for (int i = 0; i < count; ++i) all.append(" w").append(std::to_string(i));
    return all;
}

TEST_CASE("a use attribute is a number or a name, and without one keywords are searched") {
    check({{"emma", "keywords = emma"},
           {"@attr 1=4 emma", "title = emma"},
           {"@attr 1=Title emma", "title = emma"},
           {"@attr 1=dc.creator austen", "initiator = austen"},
           {"@attr 1=Any emma", "keywords = emma"},
           {"@attr 4=107 x1", "record-id = x1"},
           {"@attr 1=31 @term numeric 1816", "publication-date = 1816"},
           {"@attr 1=4 @term string emma", "title = emma"}});
}

TEST_CASE("all six attribute types are read, with Bib-1 named on each") {
    check({{"@attr bib-1 1=4 @attr bib-1 2=3 @attr bib-1 3=3 @attr bib-1 4=2 @attr bib-1 5=100 "
            "@attr bib-1 6=1 emma",
            "title = emma"},
           {"@attrset gils @attr bib-1 1=4 emma", "title = emma"},
           {"@attr 1=4 \"jane eyre\"", "title = \"jane eyre\""},
           {"@attr 1=4 @attr 4=1 \"jane eyre\"", "title adj \"jane eyre\""},
           {"@attr 1=4 @attr 4=105 \"jane eyre\"", "title any \"jane eyre\""},
           {"@attr 1=4 @attr 3=1 \"jane eyre\"", "title adj \"^jane eyre\""},
           {"@attr 1=4 @attr 3=1 @attr 4=1 @attr 6=3 \"jane eyre\"", "title == \"jane eyre\""},
           {"@attr 1=4 @attr 6=3 @attr 5=1 \"jane ey\"", "title adj \"^jane ey*\""},
           {"@attr 1=7 @attr 3=1 @attr 6=3 0141439580", "isbn = 0141439580"},
           {"@attr 1=31 @attr 2=4 @attr 4=4 1990", "publication-date >= 1990"},
           {"@attr 1=4 @attr 2=101 gardens", "title =/stem gardens"},
           {"@attr 1=1003 @attr 2=100 austin", "initiator =/phonetic austin"},
           {"@and a @attr 2=6 b", "keywords = a not keywords = b"},
           {"@attr 1=_ALLRECORDS @attr 2=103 \"\"", "cql.allRecords = 1"}});
}

TEST_CASE("only a truncation attribute makes a mask") {
    check({{"\"what? M*A*S*H\"", "keywords = \"what M A S H\""},
           {"@attr 5=1 \"Austen, J. ;\"", "keywords = \"Austen*, J*. ;\""},
           {"@attr 5=1 @attr 4=1 \"jane ey\"", "keywords adj \"jane ey*\""},
           {"@attr 5=2 ology", "keywords = *ology"},
           {"@attr 5=3 «ïs»", "keywords = «*ïs*»"},
           {"@attr 5=101 wom#n", "keywords = wom*n"},
           {"@attr 5=104 w#m?", "keywords = w?m*"},
           {"@attr 5=105 w!m*", "keywords = w?m*"},
           {"@attr 1=7 @attr 5=1 \"0 14 143958 0\"", "isbn = 0141439580*"},
           {"@attr 1=31 @attr 5=1 1990", "publication-date = 1990"},
           {"@attr 1=31 @attr 5=1 199", "publication-date within \"1990 1999\""}});
}

TEST_CASE("a term that is not UTF-8 is read as Latin-1 or MARC-8, as its bytes suggest") {
    check({{"Bront\xEB", "keywords = Brontë"},
           {"Bront\xE8\x65", "keywords = Brontë"},
           {"mis\xE9rables", "keywords = misérables"},
           {"mis\xE2\x65rables", "keywords = misérables"},
           {"M\xFCller", "keywords = Müller"},
           {"\xC9mile", "keywords = Émile"},
           {"Gen\xE8ve", "keywords = Genève"},
           {"\x1B(NMIR\x1B(B", "keywords = мир"}});
}

TEST_CASE("operators, proximity and result sets combine") {
    check({{"@not @not a b c", "keywords = a not (keywords = b or keywords = c)"},
           {"@not a @not b c", "keywords = a not (keywords = b not keywords = c)"},
           {"@attr 1=4 @prox 0 3 1 2 k 2 pride prejudice",
            "title near/distance<=3/ordered \"pride prejudice\""},
           {"@prox 0 3 0 1 k 2 a b", "keywords near/distance<=2 \"a b\""},
           {"@and @set title=emma b", "title = emma and keywords = b"}});
}

TEST_CASE("what is not supported gets its own diagnostic") {
    check({{"@attr 1=9999 a", "114"},
           {"@attr 1=99999999999 a", "114"},
           {"@attr 1=bib.nonesuch a", "114"},
           {"@attr 9=1 a", "113"},
           {"@attr 2=7 a", "117"},
           {"@attr 1=4 @attr 2=1 a", "117"},
           {"@attr 3=4 a", "119"},
           {"@attr 4=103 a", "118"},
           {"@attr 5=102 a", "120"},
           {"@attr 5=104 a?2", "120"},
           {"@attr 6=4 a", "122"},
           {"@attrset gils @attr 1=4 a", "121"},
           {"@attr 1=7 @attr 2=103 \"\"", "123"},
           {"@attr 5=1 \"\"", "125"},
           {"@attr 1=31 @attr 2=4 soon", "126"},
           {"@prox 0 1 1 2 k 2 @and a b c", "129"},
           {"@prox 0 3 1 4 k 2 a b", "131"},
           {"@prox 1 3 1 2 k 2 a b", "131"},
           {"@prox 0 3 1 2 k 3 a b", "132"},
           {"@prox 0 0 1 2 k 2 a b", "202"}});
}

TEST_CASE("depth and size are limited, and a chain of one operator is not deep") {
    CHECK(reading(repeated("@or ", 499) + words(500)).ends_with("or keywords = w499"));
    CHECK(reading(repeated("@and @or ", 32) + words(65)).ends_with("and keywords = w64"));
    CHECK(reading("@or " + repeated("@and @or ", 32) + words(66)) == "11");
    CHECK(reading(repeated("@and @or ", 32) + "@set \"a and b\"" + words(64)) == "11");
    CHECK(reading(std::string(9000, 'a')) == "11");
    CHECK(reading(repeated("@or ", 1499) + words(1500)) == "11");
}

TEST_CASE("a PDU with any one byte changed is read or refused") {
    const std::string whole = search_pdu("@and @attr 1=title a @prox 0 3 1 2 k 2 b c");
    int refused = 0;
    for (std::size_t at = 0; at < whole.size(); ++at) {
        for (const char other : {'\0', '\x01', '\x30', '\x80', '\xA1', '\xFF'}) {
            std::string pdu = whole;
            pdu[at] = other;
            try {
                const RequestPdu request = decode_request(pdu);
                if (std::holds_alternative<SearchPdu>(request.body))
                    CHECK(!reading(request).empty());
            } catch (const Error& error) {
                CHECK(error.fault() == Fault::bad_response);
                ++refused;
            }
        }
    }
    CHECK(refused > 0);
}

TEST_CASE("a PDU that announces too many bytes is refused before they come") {
    PduBuffer buffer(100);
    buffer.feed("\xB4\x82\x01");
    CHECK(!buffer.next());
    buffer.feed("\x01");
    CHECK_THROWS_WITH((void)buffer.next(), "it is larger than 100 bytes");
}

TEST_CASE("MARC-8 loses nothing") {
    CHECK(encode_marc8("Brontë") == "Bront\xE8\x65");
    CHECK(encode_marc8("ớ") == "\xE2\xBC");
    CHECK(encode_marc8("é😀") == "\xE2\x65&#x1F600;");
    CHECK(encode_marc8("☃\u0301") == "&#x2603;&#x0301;");
    for (const std::string text : {"Жизнь и судьба ☃", "中文 が 한국", "t\u0361s ǅ €", "&#x41; é",
                                   "\u0301a", "ёј ґ עברית العربية ά", "x\u035Cy²"}) {
        CAPTURE(text);
        CHECK(decode_term(encode_marc8(text), "marc-8") == text);
    }
}

}  // namespace
}  // namespace latticegate::protocols::z3950::server
