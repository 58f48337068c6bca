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
                book("apart", "Tales of a sea grown old"),
                book("phrase", "Tales of an old sea captain"),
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

TEST_CASE("in an OR, a record with all the words outranks a title that is one of them") {
    const auto study = with(book("study", "Four winters"), "520", "  $aHerons nest in the marsh.");
    Rig rig({{"a", {{book("1", "The marsh"), book("2", "Marsh"), study}}}});
    CHECK(ids(ask(rig, "cql.serverChoice any \"herons nest marsh\"")).starts_with("study "));
    CHECK(ids(ask(rig, "herons or nest or marsh")).starts_with("study "));
}

TEST_CASE("of exact titles, the work with more holders and editions comes first") {
    const auto film = with(book("film", "Emma", "Director, A.", "1996"), "650", " 0$aEmma");
    const auto first = book("1816", "Emma", "Austen, Jane", "1816");
    const auto other = book("other", "Emma", "Writer, B.", "2001");
    Rig editions({{"a", {{film, first, book("1950", "Emma", "Austen, Jane", "1950")}}}});
    CHECK(ids(ask(editions, "emma")) == "1816 1950 film ");
    Rig holders({{"a", {{film, other}}}, {"b", {{other}}}});
    CHECK(ids(ask(holders, "emma")) == "other film ");
}

TEST_CASE("a database's own word counts outweigh the records that were fetched") {
    const auto counting = [](int, const targets::Fetch&, targets::Batch& batch) {
        batch.word_counts = {100'000, {{"common", 2}, {"rare", 50'000}}};
    };
    Rig rig({{"a",
              {.records = {book("1", "Rare birds"), book("2", "Common ways"),
                           book("3", "Common sense")},
               .tamper = counting}}});
    CHECK(ids(ask(rig, "common or rare")) == "2 3 1 ");
}

TEST_CASE("a facet adds the unread hits that a database has counted, and names the others") {
    const auto counting = [](int, const targets::Fetch& fetch, targets::Batch& batch) {
        if (fetch.facet_values > 0)
            batch.facets = {{merge::Facet::year, {{"1000", 7}, {"1999", 40}}}};
    };
    Rig rig(
        {{"a", {.records = books("a", 0, 60), .tamper = counting}}, {"b", {books("b", 100, 160)}}},
        [](dbconf::Config& config) {
            dbconf::Database counter = *config.databases[0];
            counter.facet_fields["year"] = "date";
            config.databases[0] = std::make_shared<const dbconf::Database>(counter);
        });
    const Answer answer = ask(rig, "any", "", {}, 5);
    CHECK(counts(answer, merge::Facet::year).starts_with("1999=40 1000=7 "));
    CHECK(counts(answer, merge::Facet::database) == "a=60 b=60 ");
    const auto partial = [&](merge::Facet facet) {
        return answer.facets.at(static_cast<std::size_t>(facet)).partial;
    };
    CHECK(partial(merge::Facet::year) == std::vector<std::string>{"b"});
    CHECK(partial(merge::Facet::author) == std::vector<std::string>{"a", "b"});
}

TEST_CASE("a narrowing is sent in the words that every catalogue indexes, or not at all") {
    namespace attr = lattice::attr;
    const lattice::Schema schema{
        {{"kw", attr::keywords},
         {"au", attr::initiator},
         {"all", attr::top},
         {"yr", attr::publication_date, lattice::can::number | lattice::can::range}}};
    Rig rig({{"a", {.schema = schema}}});
    const auto plan = [&rig](const char* facet) {
        Request request = rig.request("x", 1, 10);
        request.arrangement.narrowings.push_back(merge::Narrowing::parse(facet));
        return rig.gateway().plan(request).at(0);
    };
    CHECK(plan("author:Tolkien, J. R. R.").sent == R"(kw = "x" and au = "Tolkien")");
    CHECK(plan("author:United States. Congress").sent ==
          R"(kw = "x" and au = "United" and au = "States")");
    CHECK(plan("subject:Art and society -- History").sent == R"(kw = "x" and kw = "society")");
    CHECK(plan("year:1990-").sent == R"(kw = "x" and yr >= "1990")");
    CHECK(plan("year:1990-").fidelity == lattice::Fidelity::exact);
    CHECK(plan("language:eng").sent == R"(kw = "x")");
    CHECK(plan("language:eng").fidelity == lattice::Fidelity::superset);
    CHECK(plan("author:?").sent == R"(kw = "x")");
}

TEST_CASE("a narrowing that a database refuses is done by the gateway") {
    const auto refusing = [](int, const targets::Fetch& fetch, targets::Batch& batch) {
        if (fetch.query.op() != lattice::Op::leaf)
            batch = {.failure = Error(Fault::invalid_term, "no such name")};
    };
    Rig rig({{"a",
              {.records = {book("1", "Emma", "Austen, Jane"), book("2", "Ulysses", "Joyce, James")},
               .tamper = refusing}}});
    const Answer answer = ask(rig, "any", "", {"author:Austen, Jane"});
    CHECK(ids(answer) == "1 ");
    CHECK(answer.databases[0].state == State::ok);
    CHECK(answer.databases[0].plan.fidelity == lattice::Fidelity::superset);
}

TEST_CASE("a server's sort is complete only once its records have come in order") {
    const auto sorting = [](int, const targets::Fetch& fetch, targets::Batch& batch) {
        batch.is_sorted = !fetch.sort.empty();
    };
    const auto sorts_by_date = [](dbconf::Config& config) {
        dbconf::Database database = *config.databases[0];
        database.sort_fields["date"] = "date";
        database.sort_limit = 5000;
        config.databases[0] = std::make_shared<const dbconf::Database>(database);
    };
    Rig rig({{"a", {.records = books("b", 0, 1100), .tamper = sorting}}}, sorts_by_date);
    Request count = rig.request("any", 1, 0);
    count.arrangement.sort = {{merge::SortKey::By::date}};
    CHECK_FALSE(rig.begin(count).get().sort_is_complete);
    CHECK(ask(rig, "any", "date", {}, 5).sort_is_complete);
    CHECK_FALSE(ask(rig, "any", "date:desc", {}, 5).sort_is_complete);  // It says so, and does not.
}

TEST_CASE("a narrowed list stays with the whole set that gave its first page") {
    Rig rig({{"a", {books("b", 0, 8)}}});
    Request narrowed = rig.request("any", 1, 2);
    narrowed.arrangement.narrowings = {merge::Narrowing::parse("year:1002-")};
    const Search whole = rig.gateway().open(rig.request("any", 1, 2));
    CHECK(rig.page(1, 2).total == 8);
    CHECK(rig.gateway().open(narrowed).result_set() == whole.result_set());
    narrowed.start = 3;
    CHECK(ids(rig.begin(narrowed).get()) == "b4 b5 ");
    CHECK(rig.fetches("a") == 1);
}

TEST_CASE("the counts that a database gives weigh on the cache") {
    const auto counting = [](int, const targets::Fetch&, targets::Batch& batch) {
        batch.facets = {{merge::Facet::author,
                         std::vector<merge::FacetValue>(100, {std::string(400, 'x'), 1})}};
    };
    Rig rig({{"a", {.records = books("a", 0, 60), .tamper = counting}}},
            [](dbconf::Config& config) {
                dbconf::Database counter = *config.databases[0];
                counter.facet_fields["author"] = "author";
                config.databases[0] = std::make_shared<const dbconf::Database>(counter);
            });
    Request count = rig.request("any", 1, 0);
    count.facet_values = 5;
    count.facets_are_optional = true;
    CHECK(rig.begin(count).get().databases[0].fetched == 0);
    CHECK(rig.gateway().open(count).bytes() > 40'000);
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
