#include <cstdlib>
#include <fstream>

#include <doctest/doctest.h>

#include "gateway/protocols/charset.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/protocols/diagnostics.hpp"

using namespace latticegate;
using doctest::Contains;
using lattice::NativeQuery;
using lattice::Relation;
using lattice::Term;
using protocols::to_cql;

namespace {

protocols::ParsedQuery parse(std::string_view text) {
    return protocols::parse_cql(*lattice::Lattice::standard(), text);
}

std::string meaning(std::string_view text) {
    return to_string(*lattice::Lattice::standard(), parse(text).query);
}

/// The number of the SRU diagnostic; 0 if the query is accepted.
int diagnostic(std::string_view text) {
    try {
        parse(text);
    } catch (const Error& error) {
        return protocols::sru_code(error.fault());
    }
    return 0;
}

std::string repeated(std::string_view text, std::size_t times) {
    std::string out;
    for (std::size_t i = 0; i < times; ++i) out += text;
    return out;
}

NativeQuery in_title(Term term) { return NativeQuery({"dc.title", std::move(term)}); }

}  // namespace

TEST_CASE("index names ignore case and may come through a prefix assignment") {
    for (const char* query :
         {"title=emma", "DC.Title = emma", "lattice.title=emma", "((title all \"emma\"))",
          "> d=\"info:srw/cql-context-set/1/dc-v1.1\" d.title=emma",
          "> \"http://www.loc.gov/zing/cql/dc-indexes/\" title=emma", "title scr emma",
          "title cql.all/ignoreCase/cql.masked emma", "title\n=\temma"}) {
        INFO(std::string(query));
        CHECK(meaning(query) == "title = emma");
    }
    CHECK(meaning("emma") == "keywords = emma");
    CHECK(meaning("srw.serverChoice=emma") == "keywords = emma");
    CHECK(parse("cql.allRecords = 1").query.is_everything());
}

TEST_CASE("each relation has its meaning") {
    CHECK(meaning("title any \"a b\"") == "title any \"a b\"");
    CHECK(meaning("title ADJ \"a b\"") == "title adj \"a b\"");
    CHECK(meaning("title exact emma") == "title == emma");
    CHECK(meaning("title =/string \"a b\"") == "title == \"a b\"");
    CHECK(meaning("title =/stem emma") == "title =/stem emma");
    CHECK(meaning("author =/phonetic smith") == "initiator =/phonetic smith");
    CHECK(meaning("dc.date<1990") == "publication-date < 1990");
    CHECK(meaning("dc.date>=1990") == "publication-date >= 1990");
    CHECK(meaning("dc.date within \"1990 1995\"") == "publication-date within \"1990 1995\"");
    CHECK(meaning("dc.date<>1990 and emma") == "keywords = emma not publication-date == 1990");
}

TEST_CASE("several bare words mean all of them") {
    CHECK(meaning("jane austen") == "keywords = \"jane austen\"");
    CHECK(meaning("jane austen emma") == "keywords = \"jane austen emma\"");
    CHECK(meaning("tolkien j.r.r. hobbit") == "keywords = \"tolkien j.r.r. hobbit\"");
    CHECK(meaning("title insurance law") == "keywords = \"title insurance law\"");
    CHECK(meaning("title=love all things or x") == "title = \"love all things\" or keywords = x");
    CHECK(meaning("doi=10.1000/a1") == "doi = \"10.1000/a1\"");
}

TEST_CASE("Booleans ignore case and bind from the left") {
    CHECK(parse("a OR b And c").query == parse("(a or b) and c").query);
    CHECK(parse("a and not b").query == parse("a not b").query);
    CHECK(parse("a not b not c").query == parse("a not (b or c)").query);
    CHECK(meaning("title=(a not (b not c))") == "title = a not (title = b not title = c)");
    CHECK(meaning("cat or and") == "keywords = cat or keywords = and");
}

TEST_CASE("masks and anchors count unless they are escaped") {
    const auto term = [](std::string_view query) { return parse(query).query.leaf().term; };
    CHECK(term("title=em?a*").text == "em?a*");
    CHECK(term(R"(title="a\*b\?c\^d")").text == "a b c d");
    CHECK(term("title=/unmasked ^a*b").text == "a b");
    CHECK(term("title=emma\\").text == "emma\\");
    CHECK(term("bath.ISBN=^9780141439587") == Term{.text = "9780141439587", .at_start = true});
    CHECK(term("title=\"a b^\"").at_end);
    CHECK(parse("title any \"^a b\"").query == parse("title=^a or title=b").query);
}

TEST_CASE("prox joins two single words of one index") {
    CHECK(meaning("a prox b") == "keywords near/distance<=1 \"a b\"");
    CHECK(meaning("title=(a prox/unit=word/distance<4/ordered b)") ==
          "title near/distance<=3/ordered \"a b\"");
    for (const char* query : {"title=a prox author=b", "\"a b\" prox c", "a prox b prox c",
                              "a prox/unit=sentence b", "a prox/distance>2 b", "(a or b) prox c",
                              "a prox/distance=3 b", "a prox/distance<=99999999999 b"}) {
        INFO(std::string(query));
        CHECK(diagnostic(query) == 39);
    }
}

TEST_CASE("sort keys keep their order and direction") {
    const auto keys = parse("jane austen sortBy dc.date/sort.descending title author").sort;
    REQUIRE(keys.size() == 3);
    CHECK(keys[0].index == "dc.date");
    CHECK(keys[0].descending == true);
    CHECK(keys[1].index == "title");
    CHECK_FALSE(keys[1].descending.has_value());
}

TEST_CASE("what is not supported gets its own diagnostic") {
    CHECK(diagnostic("nonesuch=x") == 16);
    CHECK(diagnostic("dc.nonesuch any x") == 16);
    CHECK(diagnostic("zz.title=x") == 15);
    CHECK(diagnostic("> dc=\"urn:other\" dc.title=x") == 15);
    CHECK(diagnostic("dc.title resembles x") == 19);
    CHECK(diagnostic("title encloses x") == 19);
    CHECK(diagnostic("title =/respectCase x") == 20);
    CHECK(diagnostic("title =/stem/phonetic x") == 20);
    CHECK(diagnostic("title=\"\"") == 27);
    CHECK(diagnostic("title=a^b") == 32);
    CHECK(diagnostic("dc.date within 1990") == 36);
    CHECK(diagnostic("a and/rel.sum b") == 37);
    CHECK_THROWS_WITH(parse("titel=x"), Contains("did you mean \"title\""));
    CHECK_THROWS_WITH(parse("dc.titel=x"), Contains("did you mean \"dc.title\""));
}

TEST_CASE("a malformed query is told what is wrong and where") {
    const std::pair<const char*, const char*> cases[] = {
        {" ", "empty"},
        {"title=(", "missing after \"(\" at character 7"},
        {"é and (b or c", "bracket at character 7 is never closed"},
        {"a) or b", "bracket at character 2 closes nothing"},
        {"title=\"emma", "quote at character 7"},
        {"emma and", "missing after \"and\" at character 6"},
        {"=emma", "missing before \"=\" at character 1"},
        {"not emma", "missing before \"not\" at character 1"},
        {"title=a author=b", "\"=\" at character 15 is out of place"},
        {"emma sortby", "index to sort by is missing"},
        {"caf\xe9", "UTF-8"},
    };
    for (const auto& [query, message] : cases) {
        CHECK(diagnostic(query) == 10);
        CHECK_THROWS_WITH(parse(query), Contains(message));
    }
}

TEST_CASE("size and nesting are capped, and chains of one operator do not nest") {
    CHECK(diagnostic(repeated("a", 8192)) == 0);
    CHECK(diagnostic(repeated("a", 8193)) == 12);
    CHECK(diagnostic(repeated("(", 64) + "a" + repeated(")", 64)) == 0);
    CHECK(diagnostic(repeated("(", 65) + "a" + repeated(")", 65)) == 12);
    CHECK(diagnostic("a" + repeated(" or b and c", 32)) == 0);
    CHECK(diagnostic("a" + repeated(" or b and c", 33)) == 12);
    CHECK(diagnostic("a" + repeated(" prox a", 1000)) == 12);
    CHECK(meaning("a" + repeated(" or a", 1600)) == "keywords = a");
    CHECK(meaning(repeated("(", 1000) + "a" + repeated(" or a)", 1000)) == "keywords = a");
    CHECK(meaning(repeated("a or(", 1300) + "a" + repeated(")", 1300)) == "keywords = a");
    CHECK(meaning("a" + repeated(" not b", 1300)) == "keywords = a not keywords = b");
}

TEST_CASE("a term is sent with the plainest relation of each version") {
    CHECK(to_cql(in_title({.text = "emma"}), "1.2") == "dc.title = \"emma\"");
    CHECK(to_cql(in_title({.text = "a b"}), "1.2") == "dc.title all \"a b\"");
    CHECK(to_cql(in_title({Relation::phrase, "a b"}), "2.0") == "dc.title adj \"a b\"");
    CHECK(to_cql(in_title({Relation::phrase, "a b"}), "1.1") == "dc.title = \"a b\"");
    CHECK(to_cql(in_title({Relation::whole, "a"}), "1.2") == "dc.title == \"a\"");
    CHECK(to_cql(in_title({Relation::whole, "a"}), "1.1") == "dc.title exact \"a\"");
    CHECK(to_cql(NativeQuery({"cql.serverChoice", {.text = "and"}}), "1.2") == "\"and\"");
    CHECK(to_cql(NativeQuery({"dc.date", {Relation::less, "1990"}}), "1.2") ==
          "dc.date < \"1990\"");
}

TEST_CASE("emitted CQL parses back to the same query, whatever its terms hold") {
    const Term terms[] = {
        {.text = "sortby"},
        {.text = "x\" or author=\"y"},
        {.text = "a\\"},
        {.text = "a) not (b*"},
        {.text = "smith", .likeness = lattice::Likeness::sound},
        {.text = "run", .likeness = lattice::Likeness::stem, .at_start = true},
        {.relation = Relation::phrase, .text = "a b", .at_end = true},
        {.relation = Relation::near, .text = "a b", .ordered = true, .distance = 3},
    };
    const NativeQuery other = in_title({.text = "z"});
    for (const Term& term : terms) {
        const auto sent = NativeQuery::but_not(other, NativeQuery::all_of({other, in_title(term)}));
        const lattice::Query back = parse(to_cql(sent, "1.2")).query;
        REQUIRE(back.op() == lattice::Op::but_not);
        REQUIRE(back.right().children().size() == 2);
        CHECK(back.right().right().leaf().term == term);
    }
    CHECK(to_cql(in_title({.text = "^a"}), "1.2") == R"(dc.title = "\^a")");
}

TEST_CASE("a query is encoded whole or not at all") {
    using protocols::encode_query;
    CHECK(encode_query("Čapek", "utf-8") == "Čapek");
    CHECK(encode_query("Čtení", "windows-1250") == "\xC8ten\xED");
    CHECK(encode_query("Bronté", "marc-8") == std::string("Bront\xE2") + 'e');
    CHECK_THROWS_WITH(std::ignore = encode_query("Čapek", "iso-8859-1"), Contains("iso-8859-1"));
    CHECK_THROWS_WITH(std::ignore = encode_query("a ☃", "marc-8"), Contains("marc-8"));
}

TEST_CASE("a target's diagnostic becomes a fault and a message") {
    const Error index = protocols::from_bib1(114, "1=4");
    CHECK(index.fault() == Fault::unsupported_index);
    CHECK(std::string(index.what()) == "Bib-1 diagnostic 114: Unsupported Use attribute: 1=4");
    CHECK(protocols::from_bib1(109, "").fault() == Fault::unavailable);
    CHECK(protocols::from_bib1(238, "").fault() == Fault::unsupported_format);
    CHECK(protocols::from_bib1(27, "").fault() == Fault::result_set_lost);
    CHECK(std::string(protocols::from_sru(16, "Unsupported index", "x").what()) ==
          "SRU diagnostic 16: Unsupported index: x");
    const Error vendor = protocols::from_sru(123456, "Bad query", "");
    CHECK(vendor.fault() == Fault::diagnostic);
    CHECK(std::string(vendor.what()) == "SRU diagnostic 123456: Bad query");
    CHECK(protocols::bib1_code(Fault::start_out_of_range) == 13);
    CHECK(protocols::sru_code(Fault::timeout) == 2);
}

TEST_CASE("no valid query of the CQL corpus is taken for malformed" *
          doctest::skip(std::getenv("LATTICEGATE_CORPUS") == nullptr)) {
    const char* corpus = std::getenv("LATTICEGATE_CORPUS");
    std::ifstream file(std::string(corpus == nullptr ? "" : corpus) + "/cql/queries.txt");
    REQUIRE(file.is_open());
    for (std::string line; std::getline(file, line);) {
        if (line.empty() || line.starts_with('#')) continue;
        INFO(line);
        // CQL allows a prefix assignment only where a query or a bracket opens.
        CHECK((diagnostic(line) == 10) == (line.find(" or >") != std::string::npos));
    }
}
