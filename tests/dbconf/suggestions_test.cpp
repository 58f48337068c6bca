#include <doctest/doctest.h>

#include "dbconf/suggest/suggestions.hpp"

namespace latticegate::test {
namespace {

using dbconf::Clues;
using dbconf::suggest_attributes;
using lattice::Lattice;

std::string best(const Clues& clues, const Lattice& lattice = *Lattice::standard()) {
    const auto found = suggest_attributes(lattice, clues);
    return found.empty() ? "" : lattice[found.front().attribute].name;
}

}  // namespace

TEST_CASE("a known index or path is suggested however it is written") {
    for (const char* name :
         {"1=4", "1=4 4=2", "1=Title", "DC.Title", "pica.tit", "021A/a", "245$a", "dc:title",
          "record/datafield[@tag='245']/subfield[@code='a']", "/mods:mods/mods:titleInfo/title"}) {
        CAPTURE(name);
        CHECK(best({.name = name}) == "title");
    }
    CHECK(best({.name = "identifier[@type=\"issn\"]"}) == "issn");
    CHECK(best({.name = "relatedItem[@type='host']/titleInfo/title"}) == "journal-title");
}

TEST_CASE("an unknown name is suggested by its words or by its label") {
    CHECK(best({.name = "x.yearOfPublication"}) == "publication-date");
    CHECK(best({.name = "x.author-name", .label = "Author"}) == "author-name");
    CHECK(best({.name = "buch/haupttitel"}) == "title");
    CHECK(best({.name = "authors/author/surname"}) == "family-name");
    CHECK(best({.name = "x.f17", .label = "Place of publication"}) == "publisher-address");
    CHECK(best({.name = "x.f17"}).empty());
    CHECK(best({}).empty());
}

TEST_CASE("the look of the values decides where the name does not") {
    CHECK(best({.name = "c1", .samples = {"0-14-143958-0", "ISBN 9780141439587"}}) == "isbn");
    CHECK(best({.name = "c2", .samples = {"1816", "c1999.", ""}}) == "publication-date");
    CHECK(best({.name = "c3", .samples = {"Austen, Jane", "Brontë, Emily"}}) == "author-name");
    CHECK(best({.name = "c4", .samples = {"eng", "ger", "fr"}}) == "language");
    CHECK(best({.name = "010/a", .samples = {"2-07-054127-4"}}) == "isbn");
    CHECK(best({.name = "010/a", .samples = {"2010045158"}}) == "lccn");
}

TEST_CASE("suggestions are ranked, limited, and each has a reason") {
    const auto found = suggest_attributes(*Lattice::standard(),
                                          {.name = "creator", .samples = {"Austen, Jane"}}, 2);
    REQUIRE(found.size() == 2);
    CHECK(found[0].confidence <= 1);
    CHECK(found[0].confidence > found[1].confidence);
    CHECK(found[0].reason == "its name resembles \"creator\"");
    CHECK(found[1].reason == "1 of 1 values look like names of people");
}

TEST_CASE("a user's lattice gets its own attributes, and never one that it left out") {
    Problems problems;
    const auto lattice = Lattice::parse(
        "[title]\n[initiator]\n[find-spot]\nlabel = 'Excavation site'\n[dug]\nkind = 'date'\n",
        "mine.toml", problems);
    REQUIRE(lattice);
    CHECK(best({.name = "object/findSpot"}, *lattice) == "find-spot");
    CHECK(best({.name = "x.s", .label = "Site of excavation"}, *lattice) == "find-spot");
    CHECK(best({.name = "c", .samples = {"1921", "1934"}}, *lattice) == "dug");
    CHECK(best({.name = "1=4"}, *lattice) == "title");
    CHECK(best({.name = "1=1004"}, *lattice) == "initiator");
    CHECK(best({.name = "bath.isbn"}, *lattice).empty());
}

}  // namespace latticegate::test
