#include <string>
#include <utility>
#include <vector>

#include <doctest/doctest.h>

#include "gateway/protocols/facet_counts.hpp"

namespace latticegate::protocols {
namespace {

using FacetTerms = std::vector<FacetTerm>;

/// Of ten hits.
FacetTerms usable_of(FacetTerms sent, const std::string& facet = "author", std::size_t most = 9) {
    const std::vector<FacetCounts> facets{{"other", {{"x", 1}}}, {"DC.Index", std::move(sent)}};
    return usable_terms(facets, "dc.index", facet, 10, most);
}

TEST_CASE("a server's subjects are counted by their main headings, over all its sources") {
    const std::vector<FacetCounts> sent{{"dc.subject", {{"Gulls -- Ecology", 5}, {"Terns", 6}}},
                                        {"dc.subject", {{"Gulls--Food", 4}}}};
    const std::vector<FacetTerm> terms = usable_terms(sent, "dc.subject", "subject", 100, 10);
    REQUIRE(terms.size() == 2);
    CHECK(terms[0].value == "Gulls");
    CHECK(terms[0].count == 9);
}

TEST_CASE("a server's facet values are trimmed and composed, and the commonest are kept") {
    CHECK(usable_of({{"Eliot", 1}, {" Bronte\u0308 ", 5}, {"Austen", 3}}, "author", 2) ==
          FacetTerms{{"Bront\u00EB", 5}, {"Austen", 3}});
    CHECK(usable_of({{" ", 2}, {"Eliot", 0}, {std::string(9999, 'x'), 1}}).empty());
}

TEST_CASE("the spellings of a year count as one, and never for more than the hits") {
    CHECK(usable_of({{"c1999.", 2}, {"1999", 3}, {"19uu", 4}}, "year") == FacetTerms{{"1999", 5}});
    CHECK(usable_of({{"[1999]", 8}, {"1999", 8}}, "year") == FacetTerms{{"1999", 10}});
}

TEST_CASE("a facet with a count above the hits is left out whole") {
    CHECK(usable_of({{"Austen", 3}, {"Eliot", 11}}).empty());
}

}  // namespace
}  // namespace latticegate::protocols
