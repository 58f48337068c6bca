#include <string>
#include <vector>

#include <doctest/doctest.h>

#include "lattice/planner/tiers.hpp"
#include "tests/lattice/queries.hpp"

namespace latticegate::lattice::test {
namespace {

using TierLines = std::vector<std::string>;

Schema with_titles() {
    return {{{"kw", attr::keywords}, {"ti", attr::title}, {"au", attr::initiator}}};
}
Schema without_titles() { return {{{"kw", attr::keywords}}}; }

TierLines tiers_of(const Schema& schema, const Query& query, TierGuesses guesses = {true, false}) {
    const PreparedQuery prepared(standard(), query);
    const Plan plan = make_plan(prepared, schema, nullptr, Mapping::closest);
    TierLines lines;
    for (const Tier& tier :
         plan_tiers(prepared, plan.searches, schema, nullptr, Mapping::closest, guesses).tiers)
        lines.push_back(std::string(name_of(tier.kind)) + ": " + show(tier.search));
    return lines;
}

TEST_CASE(
    "a title is sought whole, then at the start, then as a phrase, with the other conditions") {
    const Query query = has(attr::title, "old sea") - has(attr::initiator, "quill");
    CHECK(tiers_of(with_titles(), query) ==
          TierLines{R"(whole title: (ti == "old sea" or ti == "the old sea") not au = quill)",
                    R"(start of title: ti adj "^old sea" not au = quill)",
                    R"(phrase in title: ti adj "old sea" not au = quill)"});
}

TEST_CASE("a tier of keywords keeps them, so that its hits are among the query's") {
    const TierLines tiers = tiers_of(with_titles(), has(attr::keywords, "emma"));
    REQUIRE(tiers.size() == 3);
    CHECK(tiers[0] == R"(whole title: kw = emma and (ti == emma or ti == "the emma"))");
    CHECK(tiers[2] == "phrase in title: kw = emma and ti = emma");
}

TEST_CASE("tiers that a database cannot tell apart are one, and none is the query itself") {
    CHECK(tiers_of(without_titles(), has(attr::keywords, "emma")).empty());
    CHECK(tiers_of(without_titles(), has(attr::keywords, "old sea")) ==
          TierLines{R"(phrase in title: kw = old and kw = sea and kw adj "old sea")"});
    CHECK(tiers_of(with_titles(), has(attr::title, "old sea"), {}) ==
          TierLines{R"(phrase in title: ti adj "old sea")"});
}

TEST_CASE("an OR is asked for all its words first, and then for most") {
    const TierLines tiers = tiers_of(without_titles(), has(attr::keywords, "a b c", Relation::any));
    REQUIRE(tiers.size() == 2);
    CHECK(tiers[0] == "all words: kw = a and kw = b and kw = c");
    CHECK(tiers[1] == "most words: (kw = b and kw = c) or (kw = a and (kw = b or kw = c))");
}

TEST_CASE("a long OR has few tiers, of bounded size") {
    const Query query =
        has(attr::keywords, "a b c d e f g h i j k l m n o p q r s t", Relation::any);
    const TierLines tiers = tiers_of(with_titles(), query, {true, true});
    CHECK(tiers.size() == max_tiers);
    for (const std::string& tier : tiers) CHECK(tier.size() < 1500);
}

TEST_CASE("a database without AND or without OR is asked for the title alone") {
    Schema without_and = with_titles();
    without_and.has_and = false;
    const Schema without_or{.fields = {{"ti", attr::title}, {"au", attr::initiator}},
                            .has_or = false};
    for (const Schema& schema : {without_and, without_or}) {
        const TierLines tiers = tiers_of(schema, has(attr::keywords, "emma"));
        REQUIRE(tiers.size() == 3);
        CHECK(tiers[0] == "whole title: ti == emma");
        CHECK(tiers[2] == "phrase in title: ti = emma");
    }
}

}  // namespace
}  // namespace latticegate::lattice::test
