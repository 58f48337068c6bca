#include <doctest/doctest.h>

#include "dbconf/load.hpp"
#include "gateway/sparql/crosswalk_table.hpp"
#include "gateway/sparql/syntax/parser.hpp"
#include "gateway/sparql/unfolding/searches.hpp"
#include "gateway/sparql/unfolding/unfold.hpp"

using namespace latticegate;
using namespace latticegate::sparql;

namespace {

const std::string prefix = "PREFIX : <urn:x:> ";

const std::string own_templates = prefix + R"(
CONSTRUCT { ?x :fullName ?n }
WHERE { ?x lg:given-name ?first ; lg:family-name ?last BIND(CONCAT(?first, " ", ?last) AS ?n) }
CONSTRUCT { ?x :code ?c } WHERE { ?x lg:title ?t ; lg:language ?l BIND(CONCAT(?t, ?l) AS ?c) }
CONSTRUCT { ?x :age ?a }
WHERE { ?x lg:publication-date ?d BIND(IF(xsd:integer(?d) < 1900, "old", "new") AS ?a) }
CONSTRUCT { ?x :author [ :name ?n ] } WHERE { ?x lg:author-name ?n }
CONSTRUCT { ?x :year ?y } WHERE { ?x lg:publication-date ?d BIND(xsd:integer(?d) AS ?y) }
CONSTRUCT { ?x :surname ?s } WHERE { ?x lg:author-name ?n BIND(STRBEFORE(?n, ",") AS ?s) })";

const Vocabularies& vocabularies() {
    static Problems problems;
    static const Vocabularies all(lattice::Lattice::standard(),
                                  all_templates(dbconf::LinkedDataSettings{
                                      .templates = {{"x", "x.rq", "x.rq", own_templates}}}),
                                  problems);
    throw_if_any(problems);
    return all;
}

Unfolding unfolded(const Query& query) {
    Budget budget(std::chrono::minutes(10));
    return unfold(query, vocabularies(), {"http://here", true}, budget);
}

/// The records that are looked up and the searches that are sent, or the reason for refusing.
std::string sent(const std::string& where) {
    try {
        const Unfolding unfolding = unfolded(parse_query(prefix + "SELECT * {" + where + "}"));
        std::string out;
        for (const std::string& iri : unfolding.records)
            out.append(out.empty() ? "" : " | ").append(iri);
        for (const Demand& demand : unfolding.demands) {
            std::vector<RecordSearch> searches;
            add_searches(demand.query, searches);
            for (const RecordSearch& search : searches) {
                out.append(out.empty() ? "" : " | ").append(demand.joined ? "then " : "");
                out += to_string(vocabularies().lattice(), search.query);
            }
        }
        return out;
    } catch (const Error& error) {
        const std::string message = error.what();
        return message.starts_with("there is nothing to search for to") ? "refused" : message;
    }
}

using Cases = std::initializer_list<std::pair<std::string, std::string>>;

void check(Cases cases) {
    for (const auto& one : cases) {
        CAPTURE(one.first);
        CHECK(sent(one.first) == one.second);
    }
}

void check_filters(const std::string& property, Cases cases) {
    for (const auto& one : cases)
        check({{"?x " + property + " ?v FILTER(" + one.first + ")", one.second}});
}

std::string mistake_in(const std::string& text) {
    Problems problems;
    const Vocabularies ignored(lattice::Lattice::standard(), {{"x", "x.rq", "x.rq", prefix + text}},
                               problems);
    return problems.empty() ? "none" : problems.front().text();
}

/// The templates, then the remarks and the mistakes.
std::string generated(const std::string& table) {
    Problems problems;
    const Generated made =
        templates_from_table(table, {"t.csv", "urn:x:", {}}, dbconf::default_config(), problems);
    std::string out;
    for (const GeneratedTemplate& one : made.templates) {
        CHECK(mistake_in(one.text) == "none");
        out += one.text;
    }
    for (const Problem& remark : made.remarks) out.append(remark.text()).append("\n");
    for (const Problem& problem : problems) out.append(problem.text()).append("\n");
    return out;
}

}  // namespace

TEST_CASE("values become searches for their words, in any vocabulary") {
    check({{"?x dc:title ?t ; dc:creator 'Shakespeare, William'",
            R"(initiator = "Shakespeare William")"},
           {"?x schema:name 'M*A*S*H'", R"(title = "M A S H")"},
           {"?x <http://schema.org/isbn> '9780141439587'", "isbn = 9780141439587"},
           {"?x dcterms:isPartOf 'Nature'", "series-title = Nature or journal-title = Nature"},
           {"VALUES ?t { 'Emma' 'Kim' } ?x dc:title ?t", "title = Emma or title = Kim"},
           {"BIND('Emma' AS ?t) ?x dc:title ?t", "title = Emma"},
           {"?x ?p 'Emma' FILTER(?p IN (lg:title, dc:subject))",
            "title = Emma or subject-descriptor = Emma"},
           {"?x ?p 'Emma'", "top = Emma"},
           {"?x a schema:Book ; dc:title 'Emma'", "title = Emma"},
           {"?x a schema:Map", "format = map"},
           {"?x a :Unknown ; dc:title 'Emma'", ""},
           {"?x dc:title '...'", "refused"}});
}

TEST_CASE("a part of a word is searched with masks") {
    check_filters("dc:title",
                  {{"CONTAINS(?v, 'aml')", "title = *aml* or title = aml*"},
                   {"CONTAINS(LCASE(STR(?v)), 'ord of the ri')", R"(title = "*ord of the ri*")"},
                   {"CONTAINS(?v, ' sea, ')", "title = sea"},
                   {"STRSTARTS(?v, 'Ham')", "title = Ham*"},
                   {"STRSTARTS(?v, 'C++')", "title = C*"},
                   {"STRENDS(?v, 'let')", "title = *let"},
                   {"UCASE(?v) = UCASE('emma')", "title = EMMA"},
                   {"SUBSTR(?v, 1, 3) = 'Ham'", "title = Ham*"},
                   {"CONTAINS('Hamlet', ?v)", "refused"},
                   {"REPLACE(?v, 'a', 'o') = 'Homlet'", "refused"}});
    check_filters("lg:isbn", {{"STRSTARTS(?v, '978014')", "refused"}});
}

TEST_CASE("a regular expression gives only what every match holds") {
    check_filters("dc:title", {{"REGEX(?v, '^hamlet$', 'i')", "title = hamlet"},
                               {"REGEX(?v, '^ham|^mac')", "title = ham* or title = mac*"},
                               {"REGEX(?v, '^colou?r$')", "title = colo* and title = *r"},
                               {"REGEX(?v, '^ab+c$')", "title = ab* and title = *c"},
                               {R"(REGEX(?v, '(^|\\W)[eéÈ]mma(\\W|$)'))", "title = emma"},
                               {R"(REGEX(?v, '\\bemma\\b'))", "title = emma"},
                               {"REGEX(?v, '^ham|.')", "refused"},
                               {"REGEX(?v, '(hamlet)?')", "refused"},
                               {"REGEX(?v, '^[a-z]{0,3}$')", "refused"},
                               {R"(REGEX(?v, '\\x41'))", "refused"}});
}

TEST_CASE("comparisons of dates become ranges of years") {
    check_filters(
        "dc:date",
        {{"?v > 1990 && 2000 >= ?v", "publication-date >= 1991 and publication-date <= 2000"},
         {"xsd:integer(?v) < 1990.5", "publication-date <= 1990"},
         {"?v > '1990'", "publication-date >= 1990"},
         {"!(YEAR(?v) < 1990)", "publication-date >= 1990"},
         {"?v IN (1990, '1992')", "publication-date = 1990 or publication-date = 1992"},
         {"STRSTARTS(?v, '199')", R"(publication-date within "1990 1999")"},
         {"?v > '19'", "refused"}});
    check_filters("dc:title", {{"?v > 'M'", "refused"}});
}

TEST_CASE("a negated or optional condition is never sent, since a record has several values") {
    check({{"?x dc:title 'Emma' ; dc:creator ?c FILTER(?c != 'Austen')", "title = Emma"},
           {"?x dc:title 'Emma' ; dc:creator ?c FILTER(!CONTAINS(?c, 'Austen'))", "title = Emma"},
           {"?x dc:title 'Emma' OPTIONAL { ?x dc:subject 'Love' }", "title = Emma"},
           {"?x dc:title ?t OPTIONAL { ?x dc:subject ?s FILTER(?s = 'Love') }", "refused"},
           {"?x dc:title ?t OPTIONAL { ?x dc:subject ?s } FILTER(?s = 'Love')",
            "subject-descriptor = Love"},
           {"?x dc:title ?t OPTIONAL { ?x dc:subject ?s } FILTER(!BOUND(?s) || ?s = 'Love')",
            "refused"},
           {"OPTIONAL { ?x dc:subject ?s } ?x dc:title 'Emma'", "refused"},
           {"?x dc:title ?t FILTER(!(?t != 'Emma' && ?t != 'Kim'))", "title = Emma or title = Kim"},
           {"VALUES ?t { 'Emma' UNDEF } ?x dc:title ?t", "refused"}});
}

TEST_CASE("each branch of a union needs something to search for") {
    check({{"{ ?x dc:title 'Emma' } UNION { ?x dc:subject 'Love' } ?x dc:date ?d",
            "title = Emma or subject-descriptor = Love"},
           {"{ ?x dc:title ?v } UNION { ?x dc:subject ?v } FILTER(?v = 'Love')",
            "title = Love or subject-descriptor = Love"},
           {"{ ?x dc:title 'Emma' } UNION { ?y dc:title 'Kim' }", "title = Emma | title = Kim"},
           {"{ ?x dc:title 'Emma' } UNION { ?x dc:subject ?s }", "refused"},
           {"?x dc:title ?t ; dc:subject ?s FILTER(?t = 'Emma' || STRLEN(?s) > 3)", "refused"}});
}

TEST_CASE("a second record is searched for the values that the first gives") {
    check({{"?a dc:title 'Emma' ; dc:creator ?c . ?b dc:creator ?c",
            "title = Emma | then initiator = 7777"},
           {"?a dc:title 'Emma' ; dc:creator ?c . ?b dc:subject ?s FILTER(?s = ?c)",
            "title = Emma | then subject-descriptor = 7777"},
           {"?a dc:title 'Emma' ; dc:creator ?c OPTIONAL { ?b dc:subject ?c }",
            "title = Emma | then subject-descriptor = 7777"},
           {"?a dc:title 'Emma' . ?b dc:title 'Kim'", "title = Emma | title = Kim"},
           {"?a dc:title 'Emma' . ?b dc:title ?t", "refused"},
           {"?a dc:title 'Emma' OPTIONAL { ?a dc:creator ?c } ?b dc:subject ?c", "refused"}});
}

TEST_CASE("no condition is pushed below a LIMIT or an aggregate") {
    check({{"{ SELECT ?x { ?x dc:subject 'Love' } LIMIT 3 } ?x dc:title 'Emma'",
            "subject-descriptor = Love"},
           {"{ SELECT ?x { ?x dc:subject 'Love' } } ?x dc:title 'Emma'",
            "subject-descriptor = Love and title = Emma"},
           {"{ SELECT ?t (COUNT(*) AS ?n) { ?x dc:title ?t } GROUP BY ?t } FILTER(?n = 1)",
            "refused"},
           {"?x dc:title 'Emma' { SELECT ?t { ?x dc:title ?t } }", "refused"}});
}

TEST_CASE("a record that is named is looked up") {
    check({{"<http://here/record/a> ?p ?o", "http://here/record/a"},
           {"?x dc:title ?t FILTER(?x = <http://here/record/a>)", "http://here/record/a"},
           {"<http://here/record/a> dc:creator ?c . ?y dc:creator ?c",
            "http://here/record/a | then initiator = 7777"},
           {"<http://elsewhere/record/a> ?p ?o", ""}});
}

TEST_CASE("a condition on a computed value is sent as far as its parts allow") {
    check({{"?x :fullName 'Jane Austen'", "given-name = Jane and family-name = Austen"},
           {"?x :fullName ?n FILTER(CONTAINS(?n, ' Austen '))",
            "given-name = Austen or family-name = Austen"},
           {"?x dc:title ?t ; dc:date ?d FILTER(CONCAT(?t, ' (', ?d, ')') = 'Emma (1816)')",
            "title = Emma and publication-date = 1816"},
           {"?x :code 'Emmaeng'", "refused"},
           {"?x :code 'Emmaeng' ; dc:creator 'Austen'", "initiator = Austen"},
           {"?x :age 'old'", "publication-date <= 1899"},
           {"?x :age 'ancient'", ""},
           {"?x :year 1816", "publication-date = 1816"},
           {"?x :surname 'Austen'", "author-name = Austen"},
           {"?x dc:title ?t ; :author [ :name 'Austen' ]", "author-name = Austen"},
           {"?x schema:sameAs <https://doi.org/10.1000/x>", R"(doi = "10.1000/x")"}});
}

TEST_CASE("an unknown property is refused if nothing else can match, and noted otherwise") {
    CHECK(sent("?x dc:titel 'Emma'").ends_with(R"(1.1/titel>; did you mean "title"?)"));
    const Unfolding unfolding =
        unfolded(parse_query("ASK { ?x dc:title 'Emma' OPTIONAL { ?x dc:titel ?t } }"));
    CHECK(unfolding.demands.size() == 1);
    CHECK(unfolding.notes.size() == 1);
}

TEST_CASE("a long list of values is split into searches that lose none") {
    std::string values;
    for (int i = 0; i < 200; ++i) values.append("'w").append(std::to_string(i)).append("x' ");
    const std::string all = sent("?x dc:creator 'Austen' ; dc:title ?t VALUES ?t {" + values + "}");
    CHECK(std::count(all.begin(), all.end(), '|') == 4);
    for (int i = 0; i < 200; ++i)
        CHECK(all.find("title = w" + std::to_string(i) + 'x') != std::string::npos);
}

TEST_CASE("a mistake in a template is named with its line") {
    const auto fails = [](const std::string& text, const std::string& start) {
        CHECK(mistake_in(text).substr(0, start.size()) == start);
    };
    fails("CONSTRUCT { ?x :a ?v }\nWHERE { ?x lg:titel ?v }",
          R"(x.rq:2: unknown attribute "titel"; did you mean "title"?)");
    fails("CONSTRUCT { ?x :a ?v } WHERE { ?x dc:title ?v }", "x.rq:1: WHERE can name only");
    fails("CONSTRUCT {\n?x :a ?w } WHERE { ?x lg:title ?v }", "x.rq:2: ?w is given no value");
    fails("CONSTRUCT { ?x :a ?y } WHERE { ?x lg:title ?v .\n?y lg:title ?v }",
          "x.rq:2: a template is about one record");
    fails("CONSTRUCT { ?x :a ?v } WHERE { ?x lg:title ?v } LIMIT 1", "x.rq:1: a template cannot");
    fails("CONSTRUCT { ?x :a ?v } WHERE { OPTIONAL { ?x lg:title ?v } }",
          "x.rq:1: WHERE, and each");
    fails("CONSTRUCT { ?x lg:title ?v } WHERE { ?x lg:isbn ?v }", "x.rq:1: name the property");
    fails("SELECT * { ?x lg:title ?v }", "x.rq:1: a template is a query such as");
    fails("CONSTRUCT { ?x :a ?v } WHERE {\nSERVICE <urn:y> {} }", "x.rq:2:1: SERVICE is not");
}

TEST_CASE("a crosswalk table gives the same template however it is written") {
    const std::string wanted =
        "CONSTRUCT { ?x <urn:x:name> ?value }\nWHERE { ?x <urn:latticegate:title> ?value }\n";
    for (const char* table :
         {"name,title", "\"name\";\"Title\";;\n\n", "name\t245 $a", "<urn:x:name> lg:title",
          "| name | dc.title |", "title,urn:x:name", "# Names\nname -> title\nname,245a"}) {
        CAPTURE(table);
        CHECK(generated(table) == wanted);
    }
    CHECK(generated("Attribute,Property\ntitle,name").starts_with(wanted));
    CHECK(generated("\"na\nme\",title").find("t.csv:1: a quote is not closed") !=
          std::string::npos);
    CHECK(generated("Property,Attribute\nname,title") ==
          wanted + "t.csv:1: this line is taken for a heading\n");
}

TEST_CASE("a crosswalk table may list MARC subfields, and says which it cannot use") {
    CHECK(generated("Person.Name,\"100a,100d\"\nPerson.Name,110a") ==
          "CONSTRUCT { ?x <urn:x:Person.Name> ?value }\n"
          "WHERE { { ?x <urn:latticegate:author-name> ?value }\n"
          "        UNION { ?x <urn:latticegate:corporate> ?value } }\n"
          "t.csv:1: no attribute holds MARC 100d, so it is left out\n");
    CHECK(generated("dc:title,titel") ==
          "t.csv:1: unknown attribute \"titel\"; did you mean \"title\"?\n");
    CHECK(generated("ex:name,title") ==
          "t.csv:1: the prefix ex: is not known; add --prefix ex=IRI\n");
    CHECK(generated("").starts_with("t.csv: there is no row"));
}
