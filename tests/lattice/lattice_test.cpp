#include <doctest/doctest.h>

#include "base/did_you_mean.hpp"
#include "lattice/lattice.hpp"

namespace latticegate::lattice {
namespace {

std::string problems_of(std::string_view toml) {
    Problems problems;
    CHECK(Lattice::parse(toml, "mine.toml", problems) == nullptr);
    std::string text;
    for (const Problem& problem : problems) text += problem.text() + '\n';
    return text;
}

TEST_CASE("the standard ids follow the shipped file") {
    const Lattice& lattice = *Lattice::standard();
    std::string names;
    for (AttributeId id = 0; id < attr::standard_count; ++id) names += lattice[id].name + ' ';
    CHECK(lattice.size() == attr::standard_count);
    CHECK(names ==
          "top keywords content full-text title book-title article-title series-title abstract "
          "subject-descriptor journal-title initiator author-name family-name given-name "
          "editor-name corporate conference publisher publisher-name publisher-address date "
          "entry-date publication-date meta issn isbn crc volume number edition lccn doi "
          "record-id call-number language format note extent pages url ");
}

TEST_CASE("an attribute is found by its CQL and Bib-1 names, in any case") {
    const Lattice& lattice = *Lattice::standard();
    CHECK(lattice.find("bath.ISBN") == attr::isbn);
    CHECK(lattice.find("Title") == attr::title);
    CHECK(lattice.find_bib1(1003) == attr::initiator);
    CHECK(lattice.default_attribute() == attr::keywords);
    CHECK_FALSE(lattice.find("note"));
    CHECK(lattice.find_any("note") == attr::note);
}

TEST_CASE("an attribute with two parents lies below both, and the top is farthest") {
    const Lattice& lattice = *Lattice::standard();
    CHECK(lattice.above(attr::isbn) ==
          std::vector<AttributeId>{attr::meta, attr::keywords, attr::top});
    CHECK_FALSE(lattice.covers(attr::keywords, attr::edition));
}

TEST_CASE("a short cut to an ancestor does not put it before a nearer one") {
    Problems problems;
    const auto lattice = Lattice::parse(
        "[a]\n[b]\nparents=['a']\n[c]\nparents=['b']\n[d]\nparents=['a','c']\n", "x", problems);
    REQUIRE(lattice);
    std::string order;
    for (const AttributeId id : lattice->above(*lattice->find("d"))) order += (*lattice)[id].name;
    CHECK(order == "cbatop");
}

TEST_CASE("a user's lattice hides the standard attributes that it leaves out") {
    Problems problems;
    const auto lattice =
        Lattice::parse("[title]\n[thesis-title]\nparents = 'title'\nbib1 = 5000\n", "x", problems);
    REQUIRE(lattice);
    CHECK(lattice->names() == std::vector<std::string>{"title", "thesis-title"});
    CHECK(lattice->covers(attr::title, attr::book_title));
    CHECK(lattice->covers(attr::title, *lattice->find_bib1(5000)));
    CHECK_FALSE(lattice->find("dc.title"));
    CHECK(lattice->default_attribute() == attr::top);
}

TEST_CASE("every mistake in a lattice file is named with its line") {
    CHECK(problems_of("[a]\nparents = ['b']\n[b]\nparents = ['a']\n") ==
          "mine.toml:4: the parents form a cycle: a -> b -> a; remove one of them\n");
    CHECK(problems_of("[title]\nparent = 'x'\n[b]\nparents = ['titel']\n") ==
          "mine.toml:2: unknown key \"parent\"; did you mean \"parents\"?\n"
          "mine.toml:4: unknown parent \"titel\"; did you mean \"title\"?\n");
    CHECK(problems_of("[a]\nbib1 = 4\n[b]\nbib1 = [4]\n") ==
          "mine.toml:4: \"1=4\" already names the attribute \"a\"; remove one\n");
    CHECK(problems_of("") == "mine.toml: the lattice is empty; add a table such as [title]\n");
    CHECK(problems_of("[a]\nlabel = A\n").ends_with("; text needs quotes, as in key = \"text\"\n"));
}

TEST_CASE("a suggestion is made only for a likely slip") {
    const std::vector<std::string> valid{"title", "editor-name", "isbn"};
    CHECK(nearest("TITEL", valid) == "title");
    CHECK(nearest("editor", valid) == "editor-name");
    CHECK(suggestion("colour", valid) == "; use one of: title, editor-name, isbn");
}

}  // namespace
}  // namespace latticegate::lattice
