#include <doctest/doctest.h>

#include "base/error.hpp"
#include "gateway/protocols/ccl/ccl.hpp"
#include "gateway/protocols/cql/cql.hpp"

using namespace latticegate;

namespace {

const lattice::Lattice& standard() { return *lattice::Lattice::standard(); }

std::string ccl(std::string_view text) {
    return to_string(standard(), protocols::parse_ccl(standard(), text));
}

std::string cql(std::string_view text) {
    return to_string(standard(), protocols::parse_cql(standard(), text).query);
}

std::optional<Fault> fault(std::string_view text) {
    try {
        ccl(text);
    } catch (const Error& error) {
        return error.fault();
    }
    return std::nullopt;
}

std::string times(std::size_t count, std::string_view text) {
    std::string out;
    while (count-- > 0) out += text;
    return out;
}

}  // namespace

TEST_CASE("CCL operators bind alike, from left to right") {
    CHECK(ccl("a or b and c") == cql("(a or b) and c"));
    CHECK(ccl("a or (b and c)") == cql("a or (b and c)"));
    CHECK(ccl("a not b not c") == cql("a not (b or c)"));
    CHECK(ccl("a not (b not c)") == cql("a not (b not c)"));
    CHECK(ccl("a AND b OR c") == cql("a and b or c"));
    CHECK(ccl("a and not ti=b") == cql("a not title=b"));
}

TEST_CASE("a CCL qualifier covers its words or its group, and no more") {
    CHECK(ccl("ti=pride prejudice and austen") == cql("title=\"pride prejudice\" and austen"));
    CHECK(ccl("TI = (a or au=b)") == cql("title=a or dc.creator=b"));
    CHECK(ccl("au=austen, ti=emma") == cql("dc.creator=\"austen,\" and title=emma"));
    CHECK(ccl("ti, su=(a not b)") == cql("(title=a or subject=a) not (title=b or subject=b)"));
    CHECK(ccl("dc.title=a or editor-name=b") == cql("title=a or editor-name=b"));
    CHECK(ccl("isbn=0-14-143958-0") == cql("isbn=0-14-143958-0"));
    CHECK(ccl("ti,phr=a b") == cql("title adj \"a b\""));
    CHECK(ccl("ti,ext=a b") == cql("title == \"a b\""));
}

TEST_CASE("CCL quotes make a phrase, in which operators are words") {
    CHECK(ccl("ti=\"war and (peace)\"") == cql("title adj \"war and (peace)\""));
    CHECK(ccl("\"a b\" c") == cql("keywords adj \"a b\" and c"));
    CHECK(ccl("\"what is history?\"") == cql("keywords adj \"what is history\""));
    CHECK(ccl("\"art hist\"?") == cql("keywords adj \"art hist*\""));
}

TEST_CASE("CCL truncation and masks become those of a term") {
    CHECK(ccl("hist?") == cql("hist*"));
    CHECK(ccl("*ology") == cql("*ology"));
    CHECK(ccl("wom#n") == cql("wom?n"));
    CHECK(ccl("cat# food") == cql("cat? and food"));
    CHECK(ccl("why\\?") == cql("why"));
}

TEST_CASE("CCL dates and numbers have ranges") {
    CHECK(ccl("date=1990-1995") == cql("dc.date within \"1990 1995\""));
    CHECK(ccl("date=1990 - 1995") == cql("dc.date within \"1990 1995\""));
    CHECK(ccl("date=199?") == cql("dc.date within \"1990 1999\""));
    CHECK(ccl("date=1990 -") == cql("dc.date >= 1990"));
    CHECK(ccl("date=-1990") == cql("dc.date <= 1990"));
    CHECK(ccl("date>1990 and date<=1995") == cql("dc.date > 1990 and dc.date <= 1995"));
    CHECK(ccl("a and date<>1990") == cql("a not dc.date=1990"));
    CHECK(ccl("volume=3-7") == cql("volume within \"3 7\""));
}

TEST_CASE("CCL proximity joins the words next to its sign") {
    CHECK(ccl("ti=a %3 b") == cql("title=a prox/distance<=3 title=b"));
    CHECK(ccl("a ! b") == cql("a prox/ordered b"));
    CHECK(ccl("x a % b % c") == cql("(a prox b) and (b prox c) and x"));
    CHECK(fault("(a or b) % c") == Fault::unsupported_proximity);
    CHECK(fault("a %0 b") == Fault::unsupported_proximity);
}

TEST_CASE("ordinary text is no CCL error, and means all its words") {
    for (const std::string text :
         {"O'Brien, Flann", "100% cotton", "Help! I need somebody", "wow !", "C# in depth",
          "the #1 ladies", "C++: a tour", "rock & roll - a history", "to be or not to be",
          "Pride And Prejudice", "Ærø; 東京 / «x»"}) {
        CHECK(ccl(text) == cql("keywords all \"" + text + '"'));
    }
    CHECK(ccl("NOT now") == cql("\"not now\""));
    CHECK(ccl("emma (novel)") == cql("emma and novel"));
    CHECK(ccl("emma and -") == cql("emma"));
    CHECK_FALSE(fault("12\" single"));
    CHECK_FALSE(fault("back\\"));
}

TEST_CASE("a CCL query that cannot be read says where and why") {
    for (const char* text : {"", "ti=", "a and", "not ti=a", "NOT ti=a", "(a", "a)", "()",
                             "ti=au=a", "a or or b", "a or not ti=b", "\xff"}) {
        CAPTURE(text);
        CHECK(fault(text) == Fault::malformed_query);
    }
    CHECK(fault("ti=...") == Fault::empty_term);
    CHECK(fault("date>soon") == Fault::invalid_term);
    CHECK(fault("ti>a") == Fault::unsupported_relation);
    CHECK_THROWS_WITH(ccl("titel=a"), "unknown qualifier \"titel\"; did you mean \"title\"?");
    CHECK_THROWS_WITH(ccl("é b)"), doctest::Contains("at character 4"));
}

TEST_CASE("a CCL query is bounded in length, depth and conditions") {
    CHECK(ccl(times(64, "(") + "a" + times(64, ")")) == cql("a"));
    CHECK(ccl(times(1500, "a or ") + "b") == cql("a or b"));
    CHECK(fault(times(4000, "(")) == Fault::query_too_large);
    CHECK(fault(times(40, "a or b and ") + "c") == Fault::query_too_large);
    CHECK(fault(times(8193, "a")) == Fault::query_too_large);
    CHECK(fault("ti,au,su,ab=(" + times(1500, "a or ") + "b)") == Fault::query_too_large);
}
