// MODS, and Dublin Core beyond its plain form.
#include <doctest/doctest.h>

#include "tests/converters/reading.hpp"

namespace latticegate::test {
namespace {

namespace attr = lattice::attr;

converters::Record mods(const std::string& elements) {
    return read(R"(<mods xmlns="http://www.loc.gov/mods/v3">)" + elements + "</mods>");
}

converters::Record rdf_record(const std::string& resources) {
    return read(R"(<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="urn:other" )"
                R"(xmlns:d="http://purl.org/dc/terms/">)" +
                resources + "</r:RDF>");
}

TEST_CASE("a MODS title is the proper one, whole, and files after its article") {
    const auto record = mods(R"(<titleInfo type="uniform"><title>Works</title></titleInfo>
        <titleInfo><nonSort>The</nonSort><title>cod</title><subTitle>a life</subTitle>
        <partNumber>Part 2</partNumber></titleInfo>)");
    CHECK(record.title() == "The cod : a life. Part 2");
    CHECK(converters::filing_start(record) == 4);
    CHECK(mods("<titleInfo><nonSort>L'</nonSort><title>eau</title></titleInfo>").title() ==
          "L'eau");
}

TEST_CASE("MODS names go by their parts and roles") {
    const auto d = described(mods(R"(
        <name type="personal"><namePart type="given">Rita</namePart><namePart type="given">M.</namePart>
          <namePart type="family">Roe</namePart><namePart type="date">1950-</namePart></name>
        <name><namePart>Doe, D.</namePart><role><roleTerm type="code">edt</roleTerm></role></name>
        <name><namePart>Poe, P.</namePart><role><roleTerm>illustrator</roleTerm></role></name>
        <subject><name><namePart>Cod, C.</namePart></name><topic>Diet</topic></subject>)"));
    CHECK(d.authors == Texts{"Roe, Rita M."});
    CHECK(d.editors == Texts{"Doe, D."});
    CHECK(d.subjects == Texts{"Cod, C. -- Diet"});
}

TEST_CASE("a related item lends a MODS record neither its title nor its identifiers") {
    const auto record = mods(R"(
        <relatedItem type="host"><titleInfo><title>Fish</title></titleInfo>
          <identifier type="isbn">9780141439587</identifier>
          <recordInfo><recordIdentifier>host</recordIdentifier></recordInfo>
          <part><detail type="volume"><number>7</number></detail><date>1999</date>
          <extent unit="pages"><start>12</start><end>34</end></extent></part></relatedItem>
        <relatedItem type="series"><titleInfo><title>Seas</title></titleInfo></relatedItem>
        <titleInfo><title>Cod</title></titleInfo>
        <identifier type="isbn" invalid="yes">9780306406157</identifier>
        <recordInfo><recordIdentifier>own</recordIdentifier></recordInfo>)");
    const auto d = described(record);
    CHECK(record.id() == "own");
    CHECK(Texts{d.title, d.journal, d.series, d.volume, d.pages, d.format} ==
          Texts{"Cod", "Fish", "Seas", "7", "12-34", "article"});
    CHECK(d.year == 1999);
    CHECK(d.isbn.empty());
}

TEST_CASE("altRepGroup pairs the original script with its romanisation") {
    const auto d = described(mods(R"(<titleInfo altRepGroup="1"><title>Война</title></titleInfo>
        <titleInfo altRepGroup="1"><title>Voina</title></titleInfo>
        <name altRepGroup="2"><namePart>Tolstoi, Lev</namePart></name>
        <name altRepGroup="2"><namePart>Толстой, Лев</namePart></name>)"));
    CHECK(d.title == "Voina");
    CHECK(d.original_title == "Война");
    CHECK(d.authors == Texts{"Tolstoi, Lev"});
    CHECK(d.original_authors == Texts{"Толстой, Лев"});
}

TEST_CASE("RDF is about its titled resource, and nested resources give only their labels") {
    const auto record = rdf_record(R"(<Admin><d:description>checked</d:description></Admin>
        <Book r:about="urn:b1">
          <d:isPartOf><r:Description><d:title>Seas</d:title></r:Description></d:isPartOf>
          <d:title>Cod</d:title><d:creator r:resource="#roe"/>
          <d:subject><r:Bag><r:li>Fish</r:li><r:li>Food</r:li></r:Bag></d:subject>
          <d:publisher><Agent><location>Leeds</location><name>Ling</name></Agent></d:publisher>
          <d:language r:resource="http://id.loc.gov/vocabulary/iso639-2/ger"/></Book>
        <Person r:about="#roe"><name>Roe, R.</name></Person>)");
    const auto d = described(record);
    CHECK(record.id() == "urn:b1");
    CHECK(Texts{d.title, d.publisher, d.place, d.language, d.format, d.abstract} ==
          Texts{"Cod", "Ling", "Leeds", "ger", "book", ""});
    CHECK(d.authors == Texts{"Roe, R."});
    CHECK(d.subjects == Texts{"Fish", "Food"});
}

TEST_CASE("a creator that is only an address is not shown, and rules nobody out") {
    const auto record =
        rdf_record(R"(<r:Description><d:title>Cod</d:title><d:creator>Roe</d:creator>
        <d:creator r:resource="http://example.org/42"/></r:Description>)");
    CHECK(described(record).authors == Texts{"Roe"});
    CHECK_FALSE(reader().evidence(record).conclusive[attr::initiator]);
}

TEST_CASE("the roles, statement and place that the DNB packs into elements are taken apart") {
    const auto d = described(read(dublin_core(R"(<title>Dorsch / von R. Roe</title>
        <creator>Roe, R. [Verfasser]</creator><creator>Doe, D. [Herausgeber]</creator>
        <publisher>Kiel : Leng</publisher><identifier type="dnb:IDN">1</identifier>
        <format>336 Seiten</format>)")));
    CHECK(Texts{d.title, d.publisher, d.place, d.extent} ==
          Texts{"Dorsch", "Leng", "Kiel", "336 Seiten"});
    CHECK(d.authors == Texts{"Roe, R."});
    CHECK(d.editors == Texts{"Doe, D."});
}

TEST_CASE("Dublin Core is read with a misspelt namespace or none, and with markup in its text") {
    for (const std::string space : {"", R"( xmlns="https://PURL.org/DC/elements/1.0")"}) {
        const auto d = described(read(
            "<item" + space + "><title>On <i>cod</i> roe</title><creator>Roe</creator></item>"));
        CHECK(d.title == "On cod roe");
        CHECK(d.authors == Texts{"Roe"});
    }
}

}  // namespace
}  // namespace latticegate::test
