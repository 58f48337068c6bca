// Ranking, sorting, facets and narrowing.
#include <doctest/doctest.h>

#include "tests/gateway/search/rig.hpp"

namespace latticegate::search {
namespace {

using test::book;
using test::books;
using test::MarcFields;
using test::Rig;

std::string ids(const Answer& answer) {
    std::string text;
    for (const Result& result : answer.results) (text += result.members[0].record.id()) += ' ';
    return text;
}

Answer ask(Rig& rig, const std::string& query, const char* sort = "",
           const std::vector<const char*>& facets = {}, std::size_t count = 100) {
    Request request = rig.request(query, 1, count);
    request.arrangement.sort = merge::parse_sort(*lattice::Lattice::standard(), sort);
    for (const char* facet : facets)
        request.arrangement.narrowings.push_back(merge::Narrowing::parse(facet));
    request.facet_values = 3;
    return rig.begin(request).get();
}

MarcFields with(MarcFields fields, const std::string& tag, const std::string& content) {
    fields.emplace_back(tag, content);
    return fields;
}

std::string counts(const Answer& answer, merge::Facet facet) {
    std::string text;
    for (const auto& [value, count] : answer.facets.at(static_cast<std::size_t>(facet)).values) {
        text += value + '=' += std::to_string(count) + ' ';
    }
    return text;
}

TEST_CASE("an exact title comes first, then a phrase, then the words by their fields") {
    Rig rig({{"a",
              {{with(book("subject", "Sailing"), "650", " 0$aOld sea"),
                book("apart", "The sea is old"), book("phrase", "Tales of an old sea captain"),
                book("exact", "The old sea :$ba long memoir of many years")}}}});
    CHECK(ids(ask(rig, "old sea")) == "exact phrase apart subject ");
    CHECK(ids(ask(rig, "old sea", "position")) == "subject apart phrase exact ");
}

TEST_CASE("a rare word counts for more than a common one, and a tie keeps the databases' order") {
    Rig rig(
        {{"a", {{book("1", "Common things"), book("2", "Common ways"), book("3", "Rare birds")}}},
         {"b", {{book("4", "Common sense")}}}});
    CHECK(ids(ask(rig, "common or rare")) == "3 1 4 2 ");
}

TEST_CASE("a word counts only in the attribute that was asked for") {
    const lattice::Schema schema{{{"au", lattice::attr::initiator}}};
    Rig rig({{"a",
              {{book("about", "Austen", "Austen, Jane, and many others here"),
                book("by", "Emma", "Austen, Jane")},
               10,
               schema}}});
    CHECK(ids(ask(rig, "author=austen")) == "by about ");
}

TEST_CASE("a sort skips non-filing articles, ignores accents, and puts what has no value last") {
    Rig rig({{"a",
              {{{{"001", "zoo"}, {"245", "14$aThe zoo"}},
                book("is", "A is for alibi", "Grafton, Sue", "1982"),
                {{"001", "etr"}, {"245", "12$aL'étranger"}, {"260", "$c1942"}},
                book("mill", "The mill", "Éliot, George", "1860")}}}});
    CHECK(ids(ask(rig, "any", "title")) == "is etr mill zoo ");
    CHECK(ids(ask(rig, "any", "date:desc")) == "is etr mill zoo ");
    CHECK(ids(ask(rig, "any", "dc.date")) == "mill etr is zoo ");
    CHECK(ids(ask(rig, "any", "author,title:desc")) == "mill is zoo etr ");
    CHECK(rig.fetches("a") == 1);
    CHECK_THROWS_WITH((void)ask(rig, "any", "titel"),
                      "results cannot be sorted by \"titel\"; did you mean \"title\"?");
}

TEST_CASE("a small set is sorted whole, and a large one says that it was not") {
    Rig small({{"a", {books("b", 0, 45)}}}), large({{"a", {books("b", 0, 1100)}}});
    const Answer whole = ask(small, "any", "date:desc", {}, 2);
    CHECK(ids(whole) == "b44 b43 ");
    CHECK(whole.sort_is_complete);
    const Answer partial = ask(large, "any", "date:desc", {}, 2);
    CHECK(ids(partial) == "b9 b8 ");
    CHECK_FALSE(partial.sort_is_complete);
}

TEST_CASE("facets count clusters, and narrow to as many as they count") {
    const auto emma = with(book("1", "Emma", "Austen, Jane", "1816", "0141439580"), "650",
                           " 0$aCourtship$vFiction.");
    Rig rig({{"a",
              {{emma, book("2", "Persuasion", "AUSTEN, Jane.", "1818"),
                book("3", "Frankenstein", "Shelley, Mary", "1818")}}},
             {"b", {{emma}}}});
    const Answer all = ask(rig, "any");
    CHECK(counts(all, merge::Facet::author) == "Austen, Jane=2 Shelley, Mary=1 ");
    CHECK(counts(all, merge::Facet::year) == "1818=2 1816=1 ");
    CHECK(counts(all, merge::Facet::database) == "a=3 b=1 ");
    CHECK(counts(all, merge::Facet::subject) == "Courtship=1 ");
    CHECK(ids(ask(rig, "any", "", {"author:austen jane"})) == "1 2 ");
    CHECK(ids(ask(rig, "any", "", {"author:Austen, Jane", "year:1817-"})) == "2 ");
    const Answer held = ask(rig, "any", "", {"database:b"});
    CHECK(held.total == 1);
    CHECK(held.results.at(0).members.size() == 2);
    CHECK(rig.fetches("a") == 1);
    CHECK_THROWS_AS((void)merge::Narrowing::parse("year:soon"), Error);
}

TEST_CASE("a narrowed page is filled by further rounds, of the databases that matter") {
    Rig rig({{"a", {books("a", 0, 60)}}, {"b", {books("b", 0, 60)}}});
    CHECK(ask(rig, "any", "", {"database:b", "year:1030-1039"}).total == 10);
    CHECK(rig.fetches("a") == 1);
}

}  // namespace
}  // namespace latticegate::search
