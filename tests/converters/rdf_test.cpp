#include <doctest/doctest.h>

#include "converters/rdf/statements.hpp"
#include "tests/converters/reading.hpp"

namespace latticegate::test {
namespace {

namespace attr = lattice::attr;
namespace rdf = converters::rdf;

converters::Record hamlet(const std::string& id, const std::string& subject) {
    return read(iso2709({{"001", id},
                         {"020", "  $a0141439580$z0140434151"},
                         {"100", "1 $aShakespeare, William,$d1564-1616."},
                         {"245", "10$aHamlet /$cby William Shakespeare."},
                         {"490", "0 $aPenguin classics"},
                         {"650", " 0$a" + subject}}));
}

Texts values_of(const std::vector<rdf::Statement>& statements, lattice::AttributeId attribute) {
    Texts texts;
    for (const rdf::Statement& one : statements) {
        if (one.attribute == attribute) texts.push_back(one.text);
    }
    return texts;
}

TEST_CASE("no text can end its literal or its IRI") {
    CHECK(rdf::quoted_literal("a\"b\\c\n\x01\xFF") == "\"a\\\"b\\\\c\\n\\u0001\uFFFD\"");
    CHECK(rdf::quoted_iri("http://x/a b> {é}\n") == "<http://x/a%20b%3E%20%7Bé%7D%0A>");
    CHECK(to_string(rdf::blank("a .")) == "_:a_20_2E");
    CHECK(to_string(rdf::Term{.value = "x", .language = "en ."}) == "\"x\"");
    CHECK(to_string(rdf::Term{.value = "x", .language = "pt-BR"}) == "\"x\"@pt-BR");
    CHECK_FALSE(rdf::is_absolute_iri("www.example.org/a:b"));
}

TEST_CASE("a cluster says once what any member does, without the punctuation of ISBD") {
    const converters::Record one = hamlet("1", "Princes."), other = hamlet("2", "Revenge.");
    const auto statements = rdf::statements_of({one, {}, {one, other}});
    CHECK(values_of(statements, attr::title) == Texts{"Hamlet"});
    CHECK(values_of(statements, attr::author_name) == Texts{"Shakespeare, William"});
    CHECK(values_of(statements, attr::isbn) == Texts{"9780141439587"});
    CHECK(values_of(statements, attr::subject_descriptor) == Texts{"Princes", "Revenge"});
}

TEST_CASE("a series is no title and a family name no author, even as a broader property") {
    const converters::Record record = hamlet("1", "Princes."),
                             all = reader().evidence(record).record;
    const auto statements =
        rdf::with_broader(*lattice::Lattice::standard(), rdf::statements_of({record}, {&all, 1}),
                          lattice::AttributeSet().set());
    CHECK(values_of(statements, attr::title) == Texts{"Hamlet"});
    CHECK(values_of(statements, attr::initiator) == Texts{"Shakespeare, William"});
    CHECK(values_of(statements, attr::family_name) == Texts{"Shakespeare"});
}

TEST_CASE("a record that is written alone in Turtle declares its prefix") {
    const std::string text = written("turtle", hamlet("1", "Princes."));
    CHECK(text.starts_with(
        "@prefix lg: <urn:latticegate:> .\n\n_:record\n    lg:title \"Hamlet\" ;\n"));
    CHECK(text.ends_with(" .\n"));
}

}  // namespace
}  // namespace latticegate::test
