#include <fstream>
#include <set>

#include "tests/lattice/functions.hpp"

namespace latticegate::rules::test {
namespace {

const Value none;

template <class... Values>
std::string call(std::string_view name, const Values&... arguments) {
    return outcome(named(builtin_functions(), name), {Value(arguments)...});
}

TEST_CASE("text is joined and split") {
    CHECK(call("concat", "vol. ", 12, "/", 1.5) == "'vol. 12/1.5'");
    CHECK(call("join", list({"", "a", none, 2}), "; ") == "'; a; 2'");
    CHECK(call("join", "alone", "; ") == "'alone'");
    CHECK(call("split", "a; b;;c;", ";") == "['a' 'b' '' 'c' '']");
    CHECK(call("split_at", "ford - taurus-x", "-") == "'ford' 'taurus-x'");
    CHECK(call("split_at", "ford", "-") == "none none");
    CHECK(call("replace", "aXXbXX", "XX", "X") == "'aXbX'");
    CHECK(call("words", "O'Brien's 'C++' (Éire), a+b") == "['O'Brien's' 'C++' 'Éire' 'a' 'b']");
    CHECK(call("starts_with", 1994, 19) == "true");
    CHECK(call("contains", "Emma", "MM") == "false");
    CHECK(call("trim", " a b\n") == "'a b'");
    CHECK(call("text", true) == "'true'");
}

TEST_CASE("case and positions go by characters, not bytes") {
    CHECK(call("lower", "ÉMILE ΣΟΦΟΣ*") == "'émile σοφος*'");
    CHECK(call("upper", "Straße à") == "'STRASSE À'");
    CHECK(call("substring", "Dvořák", 4, 5) == "'řá'");
    CHECK(call("substring", "Dvořák", -2) == "'ák'");
    CHECK(call("substring", "abc", INT64_MIN, INT64_MAX) == "'abc'");
    CHECK(call("substring", "abc", 4) == "''");
}

TEST_CASE("lists and numbers") {
    CHECK(call("item", list({"a", "b"}), "2") == "'b'");
    CHECK(call("item", list({"a", "b"}), -2) == "'a'");
    CHECK(call("item", list({"a", "b"}), 3) == "none");
    CHECK(call("count", list({"a", "b"})) == "2");
    CHECK(call("count", "a") == "1");
    CHECK(call("count", none) == "0");
    CHECK(call("first_of", none, false, 2) == "false");
    CHECK(call("number", " 007 ") == "7");
    CHECK(call("number", "2.5") == "2.5r");
    CHECK(call("number", "7th") == "none");
    CHECK(call("add", "1990", 5, -1) == "1994");
    CHECK(call("add", 1, 0.5) == "1.5r");
    CHECK(call("add", INT64_MAX, 1) == "error: the sum is too large");
}

TEST_CASE("lookup prefers the exact key, then ignores case and accents but not punctuation") {
    const Value table(Value::Tree{{"Rose", 1}, {"rosé", 2}, {"C++", 3}, {"Łódź", 4}, {"7", 5}});
    CHECK(call("lookup", table, "rosé") == "2");
    CHECK(call("lookup", table, "ROSÉ") == "1");
    CHECK(call("lookup", table, "lodz") == "4");
    CHECK(call("lookup", table, 7) == "5");
    CHECK(call("lookup", table, "c") == "none");
    CHECK(call("lookup", table, "c", "other") == "'other'");
    CHECK(call("lookup", table, none, "other") == "none");
    CHECK(call("lookup", list({}), "c", "other") == "'other'");
}

TEST_CASE("a name has the same parts in either order") {
    for (const char* name :
         {"Austen, Jane, 1775-1817", "Jane Austen", "Austen, Jane.", "Austen, Jane, author.",
          "Jane Austen (1775-1817)", "Austen, Jane d. 1817"}) {
        CHECK(call("name_parts", name) == "'Austen' 'Jane'");
    }
    for (const char* name : {"Ludwig van Beethoven", "Beethoven, Ludwig van"}) {
        CHECK(call("name_parts", name) == "'van Beethoven' 'Ludwig'");
        CHECK(call("invert_name", name) == "'Beethoven, Ludwig van'");
        CHECK(call("direct_name", name) == "'Ludwig van Beethoven'");
    }
    for (const char* name : {"Martin Luther King Jr.", "Martin Luther King, Jr.",
                             "King, Martin Luther, Jr., 1929-1968", "King, Jr., Martin Luther"}) {
        CHECK(call("invert_name", name) == "'King, Martin Luther, Jr.'");
        CHECK(call("direct_name", name) == "'Martin Luther King, Jr.'");
    }
    CHECK(call("invert_name", "Ursula K. Le Guin") == "'Le Guin, Ursula K.'");
    CHECK(call("invert_name", "Van Morrison") == "'Morrison, Van'");
    CHECK(call("invert_name", "de Gaulle") == "'de Gaulle'");
    CHECK(call("direct_name", "Eliot, T. S. (Thomas Stearns), 1888-1965") == "'T. S. Eliot'");
    CHECK(call("name_parts", "Homer.") == "'Homer' none");
    CHECK(call("name_parts", " , 1900") == "none none");
    CHECK(call("initials", "Jean-Paul Émile") == "'J.-P. É.'");
    CHECK(call("initials", "J.R.R.") == "'J. R. R.'");
    CHECK(call("initials", "Ludwig van") == "'L.'");
}

TEST_CASE("dates are read in ISO and English forms") {
    for (const char* date : {"1994-03-07", "19940307", "1994-03-07T10:00:00Z", "7 March 1994",
                             "Mar. 7, 1994", "Monday, 7th of March, 1994"}) {
        CHECK(call("date_parts", date) == "1994 3 7");
        CHECK(call("iso_date", date) == "'1994-03-07'");
    }
    CHECK(call("iso_date", "Sept 1994") == "'1994-09'");
    CHECK(call("iso_date", "1994-11") == "'1994-11'");
    CHECK(call("date_parts", "1990-1995") == "1990 none none");
    CHECK(call("date_parts", "03/07/1994") == "1994 none none");
    CHECK(call("iso_date", "1900-02-29") == "none");
    CHECK(call("year", "c1999.") == "1999");
    CHECK(call("year", "n.d.") == "none");
    CHECK(call("month_number", "Oct.") == "10");
    CHECK(call("month_number", "07") == "7");
    CHECK(call("month_number", "ma") == "none");
}

TEST_CASE("year ranges") {
    for (const char* range :
         {"1990-1999", "1990 1999", "1990 – 99", "1990 to 1999", "1990s", "199u", "[199-?]"}) {
        CHECK(call("year_range", range) == "1990 1999");
    }
    CHECK(call("year_range", "19uu") == "1900 1999");
    CHECK(call("year_range", 1994) == "1994 1994");
    for (const char* range : {"1995-1990", "1990-", "2001-05", "soon"}) {
        CHECK(call("year_range", range) == "none none");
    }
    CHECK(call("years", "1990", 1992) == "[1990 1991 1992]");
    CHECK(call("years", 1900, 1999).ends_with("1999]"));
    CHECK(call("years", 1900, 2000) == "none");
    CHECK(call("years", 2, 1) == "none");
    CHECK(call("years", INT64_MIN, INT64_MAX) == "none");
}

TEST_CASE("identifiers have all their forms") {
    CHECK(call("is_isbn", "0-8044-2957-x") == "true");
    CHECK(call("is_isbn", "0141439580 (pbk.)") == "false");
    CHECK(call("isbn13", "0141439580 (pbk.)") == "'9780141439587'");
    CHECK(call("isbn10", std::int64_t{9780141439587}) == "'0141439580'");
    CHECK(call("isbn_forms", "0141439580") == "['9780141439587' '0141439580']");
    CHECK(call("isbn_forms", "0141439581") == "none");
    CHECK(call("isbn_hyphenations", "9789992158104") ==
          "['978-99921-5-810-4' '978-99921-58-10-4' '978-99921-581-0-4' "
          "'99921-5-810-7' '99921-58-10-7' '99921-581-0-7']");
    for (const std::string isbn : {"0-14-143958-0", "978-3-16-148410-0", "80-902734-1-6",
                                   "960-425-059-0", "9971-5-0210-0", "979-10-90636-07-1"}) {
        CHECK(call("isbn_hyphenations", isbn).find('\'' + isbn + '\'') != std::string::npos);
    }
    CHECK(call("is_issn", "0028-0836") == "true");
    CHECK(call("issn", "00280836") == "'0028-0836'");
    CHECK(call("issn_bare", "0028-0836") == "'00280836'");
}

TEST_CASE("a language is found by any code or English name") {
    for (const char* german : {"de", "DEU", "ger", "de-AT", "de_CH", " German "}) {
        CHECK(call("language_code", german) == "'ger'");
    }
    CHECK(call("language_code", "Greek") == "'gre'");
    CHECK(call("language_code", "Ancient Greek") == "'grc'");
    CHECK(call("language_code", "Flemish") == "'dut'");
    CHECK(call("language_code", "volapuk") == "'vol'");
    CHECK(call("language_code", "Luba-Lulua") == "'lua'");
    CHECK(call("language_code", "") == "none");
    CHECK(call("language_alpha2", "chi") == "'zh'");
    CHECK(call("language_alpha2", "grc") == "none");
    CHECK(call("language_name", "es") == "'Spanish'");
}

TEST_CASE("regular expressions") {
    CHECK(call("matches", "Émile", "(?i)^é.i") == "true");
    CHECK(call("matches", std::string(50'000, 'a'), "(a*)*b") == "false");
    CHECK(call("capture", "24(3)", R"((\d+)\((\d+)\)(x)?)") == "'24' '3' ''");
    CHECK(call("capture", "none", R"((\d)(\d))") == "none none");
    CHECK(call("capture", "v. 24", R"(\d+)") == "'24'");
    CHECK(call("substitute", "a1 b2", R"((\w)(\d))", R"(\2\\\1)") == R"('1\a 2\b')");
    CHECK(call("substitute", "éab", "a*", "-") == "'-é-b-'");
    CHECK(call("capture", "é", R"(\C)") == "error: the match splits a character");
}

TEST_CASE("a literal argument that can never work is refused before any call") {
    const auto& check = named(builtin_functions(), "substitute").check;
    CHECK_THROWS_AS(check(Results{none, "(", none}), FunctionError);
    CHECK_THROWS_AS(check(Results{none, "(a)", "\\2"}), FunctionError);
    CHECK_NOTHROW(check(Results{none, none, "\\2"}));
    CHECK_THROWS_AS(named(builtin_functions(), "split").check(Results{none, ""}), FunctionError);
}

TEST_CASE("a function does not apply to none, and names what it expected") {
    for (const Function& function : builtin_functions()) {
        if (function.name == "count") continue;
        CHECK_MESSAGE(outcome(function, Results(function.least)).starts_with("none"),
                      function.name);
    }
    CHECK(call("lower", list({})) == "error: expected text or a number as argument 1, not a list");
    CHECK(call("years", "x", 1) == "error: expected a whole number as argument 1, not \"x\"");
    CHECK(call("lower") == "error: expected at least 1 argument, not 0");
}

TEST_CASE("results and work are bounded") {
    const std::string text(200'000, 'a');
    const std::string too_large = "error: the result has more than 1 MB of text";
    CHECK(call("replace", text, "a", text) == too_large);
    CHECK(call("substitute", text, "a", text) == too_large);
    CHECK(call("join", list(Value::List(10, "")), text) == too_large);
    CHECK(call("split", text, "a") == "error: the result has more than 100000 values");
    Allowance little{100};
    CHECK_THROWS_AS(named(builtin_functions(), "lower").call(Results{text}, little), FunctionError);
}

TEST_CASE("only functions that pass text through keep masks") {
    std::set<std::string> names;
    for (const Function& function : builtin_functions()) {
        if (function.keeps_masks) names.insert(function.name);
    }
    CHECK(names ==
          std::set<std::string>{"concat", "first_of", "join", "lower", "text", "trim", "upper"});
}

TEST_CASE("the manual has an example of every function") {
    std::string manual;
    std::getline(std::ifstream("docs/reference/functions.md"), manual, '\0');
    for (const Function& function : builtin_functions()) {
        CHECK_MESSAGE(manual.find("| `" + function.name + '(') != std::string::npos, function.name);
    }
}

}  // namespace
}  // namespace latticegate::rules::test
