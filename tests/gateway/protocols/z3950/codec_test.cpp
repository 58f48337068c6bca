#include <doctest/doctest.h>

#include "base/error.hpp"
#include "converters/description.hpp"
#include "converters/reader.hpp"
#include "gateway/protocols/z3950/framing.hpp"
#include "gateway/protocols/z3950/requests.hpp"
#include "gateway/protocols/z3950/responses.hpp"
#include "tests/gateway/protocols/z3950/ber.hpp"
#include "tests/support/marc.hpp"

using namespace latticegate;
using namespace latticegate::protocols::z3950;
using namespace std::string_literals;
using lattice::Likeness;
using lattice::NativeQuery;
using lattice::Relation;
using lattice::Term;
namespace ber = test::ber;

namespace {

NativeQuery word(const std::string& text) { return NativeQuery({"1=4", {.text = text}}); }

std::string pqf(const Term& term, const std::string& field = "1=4") {
    return to_pqf(to_rpn(NativeQuery({field, term})));
}

std::string encoded(const std::string& text, const std::string& charset) {
    return encode_terms(to_rpn(word(text)), charset).term;
}

bool holds(const std::string& bytes, const std::string& part) {
    return bytes.find(part) != std::string::npos;
}

}  // namespace

TEST_CASE("RPN has only the attributes that a term needs") {
    CHECK(pqf({.text = "emma"}, "1=1016") == "@attr 1=1016 emma");
    CHECK(pqf({Relation::phrase, "emma"}, "1=title") == "@attr 1=title emma");
    CHECK(pqf({Relation::phrase, "a b"}) == R"(@attr 1=4 @attr 4=1 "a b")");
    CHECK(pqf({Relation::all, "a b"}) == R"(@attr 1=4 @attr 4=6 "a b")");
    CHECK(pqf({Relation::whole, "a"}) == "@attr 1=4 @attr 6=3 a");
    CHECK(pqf({.text = "a", .at_start = true}) == "@attr 1=4 @attr 3=1 a");
    CHECK(pqf({.text = "a", .at_start = true, .at_end = true}) == "@attr 1=4 @attr 6=3 a");
    CHECK(pqf({.text = "a", .likeness = Likeness::sound}) == "@attr 1=4 @attr 2=100 a");
    CHECK(pqf({.text = "a", .likeness = Likeness::stem}) == "@attr 1=4 @attr 2=101 a");
    CHECK(pqf({Relation::less, "1"}) == "@attr 1=4 @attr 2=1 1");
    CHECK(pqf({Relation::less_or_equal, "1"}) == "@attr 1=4 @attr 2=2 1");
    CHECK(pqf({Relation::greater_or_equal, "1"}) == "@attr 1=4 @attr 2=4 1");
    CHECK(pqf({Relation::greater, "1"}) == "@attr 1=4 @attr 2=5 1");
    CHECK(pqf({.relation = Relation::near, .text = "a b*", .ordered = true, .distance = 3}) ==
          "@prox 0 3 1 2 k 2 @attr 1=4 a @attr 1=4 @attr 5=1 b");
}

TEST_CASE("masks become the simplest truncation attribute that means them") {
    CHECK(pqf({.text = "ab*"}) == "@attr 1=4 @attr 5=1 ab");
    CHECK(pqf({.text = "*ab"}) == "@attr 1=4 @attr 5=2 ab");
    CHECK(pqf({.text = "*ab*"}) == "@attr 1=4 @attr 5=3 ab");
    CHECK(pqf({.text = "a*b*"}) == "@attr 1=4 @attr 5=101 a#b#");
    CHECK(pqf({.text = "wom?n*"}) == "@attr 1=4 @attr 5=104 wom#n?");
    CHECK(pqf({.text = "a b*"}) == "@and @attr 1=4 a @attr 1=4 @attr 5=1 b");
}

TEST_CASE("a field's own attributes are sent, except where they contradict the term") {
    CHECK(pqf({.text = "a"}, "1=1003 4=1") == "@attr 1=1003 @attr 4=1 a");
    CHECK(pqf({Relation::phrase, "a b*"}, "1=4 4=2 5=100") ==
          R"(@attr 1=4 @attr 4=1 @attr 5=1 "a b")");
    CHECK(pqf({Relation::phrase, "a b"}, "1=1 4=101") == R"(@attr 1=1 @attr 4=101 "a b")");
}

TEST_CASE("what Bib-1 cannot say is refused, not changed") {
    CHECK_THROWS_AS(pqf({.text = "a", .at_end = true}), Error);
    CHECK_THROWS_AS(pqf({.text = "a?b*1"}), Error);
    CHECK_THROWS_AS(pqf({.text = "c#*x"}), Error);
    CHECK_THROWS_AS(pqf({Relation::near, "a"}), Error);
    CHECK_THROWS_AS(pqf({Relation::within, "1", "2"}), Error);
    CHECK_THROWS_AS(pqf({.text = "a"}, "1=4 title"), Error);
    CHECK_THROWS_AS(static_cast<void>(to_rpn(NativeQuery::everything())), Error);
}

TEST_CASE("PQF keeps a term a term, and long chains shallow") {
    CHECK(pqf({.text = "@or"}) == R"(@attr 1=4 "@or")");
    CHECK(pqf({.text = R"(a"\)"}) == R"(@attr 1=4 "a\"\\")");
    const auto any = NativeQuery::any_of({word("a"), word("b"), word("c"), word("d")});
    CHECK(to_pqf(to_rpn(NativeQuery::but_not(any, word("e")))) ==
          "@not @or @or @attr 1=4 a @attr 1=4 b @or @attr 1=4 c @attr 1=4 d @attr 1=4 e");
}

TEST_CASE("a Z39.50 term is sent in the database's character set, or not at all") {
    CHECK(encoded("Čapek", "windows-1250") == "\xC8"s + "apek");
    CHECK(encoded("Brontë", "marc-8") == "Bront\xE8"s + "e");
    CHECK_THROWS_AS(encoded("Čapek", "iso-8859-1"), Error);
    CHECK_THROWS_AS(encoded("ไทย", "marc-8"), Error);
}

TEST_CASE("syntax names become an ordered list of formats") {
    using Formats = std::vector<RecordFormat>;
    CHECK(record_formats({}, "B") == Formats{{"usmarc", "B"}});
    CHECK(record_formats({"marcxml", "unimarc", "dc", "marc21"}, "F") ==
          Formats{
              {"xml", "marcxml"}, {"unimarc", "F"}, {"xml", "dc"}, {"usmarc", "F"}, {"xml", "F"}});
    CHECK(record_formats({"dc"}, "own") == Formats{{"xml", "own"}, {"xml", "dc"}});
}

TEST_CASE("requests are encoded as the standard has them") {
    CHECK(encode(CloseRequest{}) == "\xBF\x30\x05\x9F\x81\x53\x01\x00"s);
    CHECK(encode(PresentRequest{3, 7, {"usmarc", "F"}}) ==
          "\xB8\x1F\x9F\x1F\x07"
          "default"
          "\x9E\x01\x03\x9D\x01\x07\xB3\x03\x80\x01"
          "F"
          "\x9F\x68\x07\x2A\x86\x48\xCE\x13\x05\x0A");
    CHECK(holds(encode(InitRequest{"u", "p", "g"}), "\xA7\x0B\x30\x09\x80\x01g\x81\x01u\x82\x01p"));
    CHECK(holds(encode(InitRequest{"u/p"}), "\xA7\x05\x1A\x03u/p"));
    const std::string search = encode(SearchRequest{"x+y", to_rpn(word("mm"))});
    CHECK(holds(search, "\xB2\x08\x9F\x69\x01x\x9F\x69\x01y"));
    CHECK(holds(search, "\x9F\x78\x01\x01\x9F\x79\x01\x04\x9F\x2D\x02mm"));
}

TEST_CASE("records and diagnostics are read in each of their forms") {
    const auto records = [](const std::string& bytes) {
        return std::get<PresentResponse>(decode_response(ber::present_response(bytes))).records;
    };
    CHECK(records(ber::entries(ber::record("r") + ber::surrogate(17))).entries ==
          std::vector<Entry>{"r", Diagnostic{17, "x"}});
    CHECK(records(ber::refusal(13, "\xFF")).diagnostics == std::vector<Diagnostic>{{13, "\uFFFD"}});
    CHECK(
        records(ber::refusals(ber::tlv("\x30", ber::diagnostic(2)) + ber::external_diagnostic(114)))
            .diagnostics == std::vector<Diagnostic>{{2, "x"}, {114, "x"}});
    CHECK(std::get<Close>(decode_response(ber::close(7))).reason == "lack of activity");
}

TEST_CASE("a PDU that is cut short, or is a request, is an error") {
    const std::string whole = ber::search_response(1, ber::entries(ber::record("r")));
    for (std::size_t size = 0; size < whole.size(); ++size) {
        CHECK_THROWS_AS(static_cast<void>(decode_response(whole.substr(0, size))), Error);
    }
    CHECK_THROWS_AS(static_cast<void>(decode_response(encode(InitRequest{}))), Error);
}

TEST_CASE("PDUs of definite and indefinite length are found wherever the stream is cut") {
    const std::vector<std::string> pdus{ber::init_response(), "\xB9\x80\x98\x01\x00\x00\x00"s};
    const std::string bytes = pdus[0] + pdus[1];
    for (std::size_t step = 1; step <= bytes.size(); ++step) {
        PduBuffer buffer(100);
        std::vector<std::string> found;
        for (std::size_t at = 0; at < bytes.size(); at += step) {
            buffer.feed(bytes.substr(at, step));
            while (const auto pdu = buffer.next()) found.push_back(*pdu);
        }
        CHECK(found == pdus);
    }
}

TEST_CASE("bytes that are no PDU, or too many for one, are refused") {
    const auto frame = [](const std::string& bytes) {
        PduBuffer buffer(100);
        buffer.feed(bytes);
        return buffer.next();
    };
    CHECK_THROWS_WITH(frame("HTTP/1.1 400"), doctest::Contains("it is HTTP"));
    CHECK_THROWS_WITH(frame("SSH-2.0"), doctest::Contains("not Z39.50"));
    CHECK_THROWS_WITH(frame(ber::tlv("\xB9", std::string(97, 'x'))), "it is larger than 100 bytes");
    CHECK_THROWS_WITH(frame("\xB9\x85\x01\x00\x00\x00\x00"s), "it is larger than 100 bytes");
    for (const char* bytes : {"\xB9\xFF", "\xB9\x80\x98\x80", "\xBF\x81\x81\x81\x81\x81"})
        CHECK_THROWS_WITH(frame(bytes), "it is not well-formed BER");
    CHECK(frame(ber::tlv("\xB9", std::string(96, 'x'))).has_value());
}

TEST_CASE("an OPAC record's text is decoded by its bytes, and that of its holdings apart") {
    const converters::Reader reader(converters::shipped_crosswalks(lattice::Lattice::standard()));
    for (const char* place : {"Mus\xE2"
                              "ee",
                              "Musée"}) {
        const OpacPart location{"localLocation", OpacPart::Kind::text, place};
        OpacRecord opac{test::iso2709(test::book("1",
                                                 "Caf\xE2"
                                                 "e")),
                        {"holdings"}};
        opac.bibliographic[9] = ' ';
        opac.holdings.parts.push_back({.name = "holding", .parts = {location}});
        opac.holdings.parts.push_back({"holding", OpacPart::Kind::marc, ""});
        std::vector<std::string> warnings;
        const converters::Record record = reader.read(to_xml(opac, "", warnings));
        CHECK(record.title() == "Café");
        const converters::Holding holding = converters::holdings_of(record).at(0);
        CHECK(holding.library + holding.location == "Musée");
        CHECK(warnings.back().starts_with("left out a holdings record"));
    }
}
