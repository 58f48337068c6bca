#include <utility>

#include <doctest/doctest.h>

#include "gateway/sparql/engine/evaluator.hpp"
#include "gateway/sparql/syntax/parser.hpp"

using namespace latticegate;
using namespace latticegate::sparql;

namespace {

constexpr std::chrono::minutes time_limit{10};

std::string shown(const Term* term) {
    if (term == nullptr) return "-";
    return term->value + (term->language.empty() ? "" : '@' + term->language);
}

/// The solutions over three books, as "a b; c d".
std::string solutions(const std::string& text) {
    const Query query = parse_query("PREFIX : <urn:x:> " + text);
    Budget budget(time_limit);
    Terms terms(budget);
    Graph graph(terms);
    const char* facts[][3] = {
        {"1", "title", "Emma"},  {"1", "by", "Austen"},   {"1", "year", "1816"},
        {"2", "title", "Émile"}, {"2", "by", "Rousseau"}, {"3", "title", "Letters"},
        {"3", "by", "Austen"},   {"3", "by", "Chapman"},  {"3", "year", "1932"}};
    for (const auto& [book, property, value] : facts) {
        graph.add({terms.add(rdf::iri(std::string("urn:x:") + book)),
                   terms.add(rdf::iri(std::string("urn:x:") + property)),
                   terms.add(rdf::literal(value))});
    }
    const Table table = Evaluator(graph, query).solve(*query.pattern);
    std::string out;
    for (std::size_t row = 0; row < table.size(); ++row) {
        std::string_view before = row > 0 ? "; " : "";
        for (const Variable column : query.pattern->variables)
            out.append(std::exchange(before, " ")).append(shown(terms[table[row][column]]));
    }
    return out;
}

std::string refusal(const std::string& text) {
    try {
        return "answered " + solutions(text);
    } catch (const Error& error) {
        return error.what();
    }
}

std::string repeated(std::string_view text, int times) {
    std::string out;
    while (times-- > 0) out += text;
    return out;
}

using Cases = std::initializer_list<std::pair<std::string, std::string>>;

void check_values(Cases cases) {
    for (const auto& one : cases) {
        CAPTURE(one.first);
        CHECK(solutions("SELECT (" + one.first + " AS ?v) {}") == one.second);
    }
}

void check_solutions(Cases cases) {
    for (const auto& one : cases) {
        CAPTURE(one.first);
        CHECK(solutions(one.first) == one.second);
    }
}

void check_refusals(Cases cases) {
    for (const auto& one : cases) {
        const std::string message = refusal(one.first);
        CAPTURE(one.first.substr(0, 100));
        CAPTURE(message);
        CHECK(message.find(one.second) != std::string::npos);
    }
}

}  // namespace

TEST_CASE("arithmetic keeps precedence, types and decimal digits") {
    check_values({{"10 -1 * 2", "8"},
                  {"10 - 2 - 3", "5"},
                  {"-(2 + 3)", "-5"},
                  {"7 / 2", "3.5"},
                  {"0.1 + 0.2", "0.3"},
                  {"0.1 + 0.2 = 0.3", "true"},
                  {"1 / 0", "-"},
                  {"1e0 / 0", "INF"},
                  {"1.5e2 + 1", "1.51E2"},
                  {"99999999999 + 1", "100000000000"},
                  {"ROUND(-2.5)", "-2.0"},
                  {"CEIL(1.2)", "2.0"},
                  {"ABS(-3)", "3"},
                  {"xsd:integer(' 12 ')", "12"},
                  {"xsd:integer('1.5')", "-"},
                  {"xsd:integer(1.9)", "1"},
                  {"xsd:boolean('0')", "false"},
                  {"1 = 1.0", "true"},
                  {"sameTerm(1, 1.0)", "false"},
                  {"DATATYPE(4 / 2) = xsd:decimal", "true"}});
}

TEST_CASE("a year that is text compares with numbers as a number, and with texts as text") {
    check_values({{"'2003' > 1990", "true"},
                  {"'200' > '1990'", "true"},
                  {"'2003' = 2003", "true"},
                  {"'soon' > 1990", "-"},
                  {"YEAR('2003')", "2003"},
                  {"'2003' >= '1990'^^xsd:gYear", "true"}});
}

TEST_CASE("string functions count and change characters, and not bytes") {
    check_values({{"UCASE('émile straße')", "ÉMILE STRASSE"},
                  {"LCASE('ΟΔΟΣ'@el)", "οδος@el"},
                  {"STRLEN('日本語')", "3"},
                  {R"(STRLEN('a\u0000b'))", "3"},
                  {"SUBSTR('Brontë', 5, 2)", "të"},
                  {"SUBSTR('abc', 0, 2)", "a"},
                  {"STRBEFORE('Austen, Jane', ', ')", "Austen"},
                  {"STRAFTER('abc'@en, 'x')", ""},
                  {"CONCAT('a'@en, 'b'@en)", "ab@en"},
                  {"CONCAT('a'@en, 'b')", "ab"},
                  {"CONCAT('a', 1)", "-"},
                  {"CONTAINS('abc', 'b'@en)", "-"},
                  {"ENCODE_FOR_URI('a é/')", "a%20%C3%A9%2F"},
                  {"'a'@en = 'a'", "false"},
                  {"LANGMATCHES('de-AT', 'de')", "true"},
                  {R"('e\u0301' = 'é')", "true"}});
}

TEST_CASE("regular expressions know letters beyond ASCII") {
    check_values({{"REGEX('ÉMILE', '^émile$', 'i')", "true"},
                  {R"(REGEX('é', '^\\w$'))", "true"},
                  {R"(REGEX('café', 'caf\\b'))", "false"},
                  {R"(REGEX('un émile', '\\bémile\\b'))", "true"},
                  {"REGEX('a.c', 'a . c', 'x')", "true"},
                  {"REGEX('abc', 'a.c', 'q')", "false"},
                  {R"(REGEX('a\nb', '^b', 'm'))", "true"},
                  {"REPLACE('Austen, Jane', '(.+), (.+)', '$2 $1')", "Jane Austen"},
                  {"REPLACE('aaa', '^a', 'b')", "baa"}});
}

TEST_CASE("an error in one operand does not decide what the other can") {
    check_values({{"?none || true", "true"},
                  {"?none && false", "false"},
                  {"?none && true", "-"},
                  {"!?none", "-"},
                  {"2 IN (1/0, 2)", "true"},
                  {"2 NOT IN (1/0, 3)", "-"},
                  {"2 NOT IN ()", "true"},
                  {"COALESCE(?none, 1/0, 'x')", "x"},
                  {"IF('', 1/0, 'no')", "no"}});
}

TEST_CASE("patterns are evaluated from the inside out") {
    check_solutions({
        {"SELECT ?t ?y { ?x :title ?t OPTIONAL { ?x :year ?y } }",
         "Emma 1816; Émile -; Letters 1932"},
        {"SELECT ?t { ?x :title ?t OPTIONAL { ?x :year ?y } FILTER(!BOUND(?y)) }", "Émile"},
        {"SELECT ?y { ?x :title ?t OPTIONAL { ?x :year ?y FILTER(?t = 'Emma') } }", "1816; -; -"},
        {"SELECT ?t { ?x :title ?t { ?x :year ?y FILTER(BOUND(?t)) } }", ""},
        {"SELECT ?t { ?x :title ?t { SELECT ?x { ?x :by ?t } ORDER BY DESC(?t) LIMIT 1 } }",
         "Émile"},
        {"SELECT ?v { { :1 :title ?v } UNION { :2 :by ?v } }", "Emma; Rousseau"},
        {"SELECT ?t ?n { VALUES (?x ?n) { (:1 UNDEF) (UNDEF 2) } ?x :year '1816' ; :title ?t }",
         "Emma -; Emma 2"},
        {"SELECT ?t { ?x :title ?t } VALUES ?x { :3 }", "Letters"},
        {"SELECT * { [] :by 'Chapman' ; :title ?t }", "Letters"},
        {"SELECT ?x { ?x :title ?x }", ""},
        {"SELECT ?t {\n?x :title ?t\n?x :by 'Rousseau'\n}", "Émile"},
    });
}

TEST_CASE("groups, order and slices follow the standard") {
    check_solutions({
        {"SELECT (COUNT(*) AS ?n) (SUM(?v) AS ?s) (MAX(?v) AS ?m) { ?x :none ?v }", "0 0 -"},
        {"SELECT ?x (COUNT(*) AS ?n) { ?x :none ?v } GROUP BY ?x", ""},
        {"SELECT ?a (COUNT(?x) AS ?n) { ?x :by ?a } GROUP BY ?a HAVING(COUNT(?x) > 1)", "Austen 2"},
        {"SELECT (COUNT(DISTINCT ?a) AS ?n) { ?x :by ?a }", "3"},
        {"SELECT (GROUP_CONCAT(?a; separator='|') AS ?v) { :3 :by ?a }", "Austen|Chapman"},
        {"SELECT (AVG(?y) AS ?v) { ?x :year ?y }", "1874.0"},
        {"SELECT ?k (COUNT(*) AS ?n) { ?x :by ?a } GROUP BY (STRLEN(?a) > 6 AS ?k) ORDER BY ?k",
         "false 2; true 2"},
        {"SELECT ?v { VALUES ?v { 'b' 10 :i 9 UNDEF } } ORDER BY ?v", "-; urn:x:i; 9; 10; b"},
        {"SELECT DISTINCT ?a { ?x :by ?a } ORDER BY ?a OFFSET 1 LIMIT 4294967297",
         "Chapman; Rousseau"},
        {"SELECT ?a { ?x :by ?a } LIMIT 0", ""},
    });
}

TEST_CASE("what is not supported is refused by name") {
    check_refusals({{"SELECT * { SERVICE <urn:y> { ?s ?p ?o } }", "SERVICE is not supported"},
                    {"SELECT * FROM <urn:y> { ?s ?p ?o }", "FROM is not supported"},
                    {"SELECT * { GRAPH ?g { ?s ?p ?o } }", "named graphs"},
                    {"INSERT DATA { :a :b :c }", "updates are not supported"},
                    {"ASK { ?s ?p ?o } ; DROP ALL", "expected the end of the query"},
                    {"DESCRIBE :a", "DESCRIBE is not supported"},
                    {"ASK { ?s :a/:b ?o }", "property paths"},
                    {"ASK { ?s :a+ ?o }", "property paths"},
                    {"ASK { ?s ?p ?o MINUS { ?s :a ?o } }", "MINUS is not supported"},
                    {"ASK { ?s ?p ?o FILTER NOT EXISTS { ?s :a ?o } }", "NOT EXISTS"},
                    {"ASK { ?s ?p ?o FILTER(!EXISTS { ?s :a ?o }) }", "NOT EXISTS"},
                    {"ASK { (?a ?b) :concat ?c }", "BIND(CONCAT("},
                    {"ASK { FILTER(:f(1)) }", "the function urn:x:f is not supported"},
                    {"ASK { FILTER(CONTAIN('a', 'b')) }", "did you mean CONTAINS?"},
                    {"ASK { FILTER(STRLEN()) }", "STRLEN takes 1 argument, and has 0"}});
}

TEST_CASE("what would be answered wrongly is refused") {
    check_refusals({{"ASK { ?x :none ?t FILTER(REGEX(?t, '(')) }", "missing )"},
                    {"ASK { ?x :title ?t FILTER(REGEX(?t, CONCAT(?t, '('))) }", "missing )"},
                    {"ASK { FILTER(REGEX('a', '[a-z-[b]]')) }", "subtract"},
                    {"ASK { FILTER(REGEX('a', 'a', 'g')) }", "the flags are"},
                    {"ASK { FILTER(REPLACE('a', 'b*', 'c')) }", "matches an empty text"},
                    {"ASK { FILTER(999999999999 * 999999999999 > 1) }", "more than 18 digits"},
                    {"ASK { ?x :year ?y FILTER(?y > '1900-01-01'^^xsd:date) }", "is a year"},
                    {"SELECT ?t (COUNT(*) AS ?n) { ?x :title ?t }", "add it to GROUP BY"},
                    {"ASK { ?x :title ?t FILTER(COUNT(?t) > 1) }", "only in SELECT"},
                    {"ASK { ?x :title ?t BIND(1 AS ?t) }", "?t is in use"}});
}

TEST_CASE("SPARQL is told from CQL") {
    CHECK(looks_like_sparql("# A comment\nselect (CONCAT(?a, \" \") AS ?b) {}"));
    CHECK(looks_like_sparql("ASK{[] dc:title 'x'}"));
    CHECK_FALSE(looks_like_sparql("select {poems}"));
    CHECK_FALSE(looks_like_sparql("select and title=\"{x}\""));
    CHECK_FALSE(looks_like_sparql("ask"));
}

TEST_CASE("a mistake is named with its place") {
    check_refusals(
        {{"ASK {\n  ?x no:title ?t }", "line 2, column 6: the prefix no: is not declared"},
         {"ASK { ?x :title 'Emma }", "this string is not closed"},
         {"ASK { ?x :title ?t ?x :by ?a }", "a dot between two triples"},
         {"ASK { ?x <title> ?t }", "is no whole IRI"},
         {"ASK { ?x :title '\xFF' }", "not UTF-8"},
         {R"(ASK { FILTER(REGEX('a', '\d')) })", "this escape is not known"},
         {"ASK {", "found the end of the query"}});
}

TEST_CASE("no query can exhaust the stack or the memory") {
    std::string doubling = "ASK { BIND('0123456789' AS ?v0) ", product = "ASK { ";
    for (int i = 0; i < 40; ++i) {
        const std::string now = "?v" + std::to_string(i), next = "?v" + std::to_string(i + 1);
        doubling.append("BIND(CONCAT(")
            .append(now)
            .append(",")
            .append(now)
            .append(") AS ")
            .append(next)
            .append(") ");
        product.append("[] ?p").append(std::to_string(i)).append(" ").append(now).append(" . ");
    }
    check_refusals({{"ASK " + repeated("{", 30000), "nested more than 64 deep"},
                    {"ASK { FILTER" + repeated("(", 30000), "nested more than 64 deep"},
                    {"ASK { FILTER(" + repeated("1+", 30000), "nested more than 64 deep"},
                    {"ASK { ?x :p " + repeated("[:p ", 10000), "nested more than 64 deep"},
                    {"ASK { " + repeated("OPTIONAL {} ", 5000), "more than 500"},
                    {"ASK { " + repeated(" ", 70000) + "}", "may have 65536"},
                    {doubling + "}", "more than 1 MB"},
                    {product + "}", "too costly"}});
}

TEST_CASE("only two costly queries run at once") {
    constexpr std::size_t much = 3'000'000;
    Budget first(time_limit), third(time_limit), cheap(time_limit);
    first.spend(much);
    {
        Budget second(time_limit);
        second.spend(much);
        CHECK_THROWS_WITH(Budget(time_limit).spend(much), doctest::Contains("other costly ones"));
        CHECK_NOTHROW(cheap.spend(1000));
    }
    CHECK_NOTHROW(third.spend(much));
    CHECK_THROWS_WITH(Budget(-time_limit).spend(), doctest::Contains("time limit"));
}
