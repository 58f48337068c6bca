#include <set>

#include <doctest/doctest.h>

#include "gateway/search/health/statistics.hpp"
#include "gateway/search/results/cache.hpp"
#include "tests/gateway/search/rig.hpp"

namespace latticegate::search {
namespace {

using namespace std::chrono_literals;
using test::books;
using test::Rig;
using test::Script;
using Titles = std::vector<std::string>;

Titles titles(const Answer& answer) {
    Titles all;
    for (const Result& result : answer.results) all.push_back(result.item.description.title);
    return all;
}

/// Pages to the end, checking each page on the way.
Titles walk(Rig& rig, std::size_t count) {
    Titles all;
    for (bool more = true; more;) {
        const Answer page = rig.page(all.size() + 1, count);
        for (const std::string& title : titles(page)) all.push_back(title);
        more = page.has_more;
        REQUIRE((more ? page.results.size() == count : !page.results.empty()));
        REQUIRE((more ? page.total > all.size() : page.total == all.size() && page.total_is_exact));
    }
    return all;
}

std::map<std::string, Script> overlapping() {
    return {{"a", {books("book", 0, 40), 7}}, {"b", {books("book", 25, 60), 3}}};
}

void fail_with(Fault fault, targets::Batch& batch) {
    batch = {.failure = Error(fault, "it broke")};
}

TEST_CASE("pages are full, without gap or repeat, and the last one knows that it is the last") {
    for (const std::size_t count : {1, 7, 20, 60, 100}) {
        Rig rig(overlapping());
        const Titles all = walk(rig, count);
        CHECK(all.size() == 60);
        CHECK(std::set(all.begin(), all.end()).size() == 60);
    }
}

TEST_CASE("paging keeps its order without the cache") {
    Rig cached(overlapping());
    Rig uncached(overlapping(), [](dbconf::Config& config) { config.cache_lifetime = 0s; });
    CHECK(walk(uncached, 8) == walk(cached, 8));
    CHECK(uncached.fetches("a") > cached.fetches("a"));
}

TEST_CASE("a later duplicate joins a served cluster in place") {
    Rig rig(overlapping());
    const Answer before = rig.page(1, 6);
    (void)rig.page(7, 100);
    const Answer after = rig.page(1, 6);
    REQUIRE(titles(before) == titles(after));
    std::size_t grown = 0;
    for (std::size_t i = 0; i < 6; ++i) {
        CHECK(after.results[i].id == before.results[i].id);
        grown += after.results[i].members.size() - before.results[i].members.size();
    }
    CHECK(grown > 0);
}

TEST_CASE("the order does not depend on which database answers first") {
    std::vector<Titles> orders;
    for (const char* slow : {"a", "b"}) {
        auto scripts = overlapping();
        scripts[slow].delay = [](int) { return 3ms; };
        Rig rig(scripts);
        orders.push_back(walk(rig, 9));
    }
    CHECK(orders[0] == orders[1]);
}

TEST_CASE("only what a page needs is fetched") {
    Rig rig({{"a", {books("book", 0, 500)}}});
    const Answer count_only = rig.page(1, 0);
    CHECK(count_only.total == 500);
    CHECK_FALSE(count_only.total_is_exact);
    CHECK(count_only.databases[0].fetched == 0);
    CHECK(rig.page(1, 9).results.size() == 9);
    CHECK(rig.page(900, 10).results.empty());
    CHECK(rig.fetches("a") == 2);
}

TEST_CASE("a small set is whole although its server sends hits from the first, whatever is asked") {
    const auto records = books("book", 0, 30);
    const converters::Reader reader(dbconf::default_config().crosswalks);
    const auto from_the_first = [&](int, const targets::Fetch& fetch, targets::Batch& batch) {
        batch.records.clear();
        for (std::size_t i = 0; i < std::min(fetch.count, records.size()); ++i)
            batch.records.push_back(reader.read(test::iso2709(records[i])));
        batch.advanced = batch.records.size();
    };
    Rig rig({{"a", {.records = records, .window = 100, .tamper = from_the_first}}});
    const Answer answer = rig.page(1, 100);
    CHECK(answer.results.size() == 30);
    CHECK(answer.total_is_exact);
}

TEST_CASE("a server that gives no count is not asked for one record at a time") {
    const auto guessing = [](int, const targets::Fetch& fetch, targets::Batch& batch) {
        batch.hits = fetch.offset + batch.advanced + (batch.advanced == fetch.count ? 1 : 0);
        batch.is_count_guessed = true;
    };
    Rig rig({{"a", {.records = books("book", 0, 70), .window = 100, .tamper = guessing}}});
    CHECK(rig.page(1, 100).results.size() == 70);
    CHECK(rig.fetches("a") < 6);
}

TEST_CASE("a record that a database repeats counts once") {
    auto records = books("book", 0, 12);
    records.push_back(records.front());
    Rig rig({{"a", {records}}});
    const Answer answer = rig.page(1, 100);
    CHECK(answer.total == 12);
    CHECK(answer.databases[0].fetched == 12);
    CHECK(answer.results[0].members.size() == 1);
}

TEST_CASE("rounds that the filter empties go on until the budget ends, and say so") {
    auto records = books("other", 0, 45);
    records.push_back(test::book("w", "Wanted"));
    Rig rig({{"a", {records}}}, [](dbconf::Config& config) { config.rounds = 3; });
    const Answer first = rig.page(1, 5, "title=wanted");
    CHECK(first.results.empty());
    CHECK(first.shortfall == Shortfall::budget);
    CHECK(first.has_more);
    const Answer second = rig.page(1, 5, "title=wanted");
    CHECK(titles(second) == Titles{"Wanted"});
    CHECK(second.databases[0].fetched == 46);
    CHECK(second.databases[0].kept == 1);
}

TEST_CASE("rounds that fill the page cost no budget") {
    Rig rig({{"a", {books("book", 0, 90), 2}}}, [](dbconf::Config& config) { config.rounds = 2; });
    CHECK(rig.page(1, 80).results.size() == 80);
}

TEST_CASE("records that cannot be checked stay, below the verified ones") {
    auto abstracted = test::book("2", "Second");
    abstracted.emplace_back("520", "$aOn whales.");
    Rig rig({{"a", {{test::book("1", "First"), abstracted}}}});
    const Answer answer = rig.page(1, 5, "abstract=whales");
    REQUIRE(titles(answer) == Titles{"Second", "First"});
    CHECK(answer.results[0].verified);
    CHECK_FALSE(answer.results[1].verified);

    Request unfiltered = rig.request("title=absent", 1, 5);
    unfiltered.filter = false;
    const Answer all = rig.begin(unfiltered).get();
    REQUIRE(all.results.size() == 2);
    CHECK_FALSE(all.results[0].verified);
}

TEST_CASE("a silent database costs only its own results, however many rounds the others need") {
    auto scripts = overlapping();
    scripts["silent"].delay = [](int) { return 1h; };
    Rig rig(scripts, [](dbconf::Config& config) { config.deadline = 1500ms; });
    const Answer answer = rig.page(1, 100);
    CHECK(answer.results.size() == 60);
    CHECK(answer.databases[2].state == State::timeout);
    CHECK_FALSE(answer.databases[2].hits);
    CHECK_FALSE(answer.has_more);
    CHECK_FALSE(answer.total_is_exact);
}

TEST_CASE("a failed database is asked again for a first page, and not for a later one") {
    auto scripts = overlapping();
    scripts["b"].tamper = [](int n, const targets::Fetch&, targets::Batch& batch) {
        if (n == 0) fail_with(Fault::unreachable, batch);
    };
    Rig rig(scripts);
    const Answer first = rig.page(1, 5);
    CHECK(first.databases[1].state == State::failed);
    CHECK(first.databases[1].message == "it broke");
    CHECK(rig.page(6, 5).databases[1].state == State::failed);
    const Answer again = rig.page(1, 5);
    CHECK(again.databases[1].state == State::ok);
    CHECK(titles(again) == titles(first));
    CHECK(walk(rig, 5).size() == 60);
}

TEST_CASE("a failure is not a count of none") {
    Script broken;
    broken.tamper = [](int, const targets::Fetch&, targets::Batch& batch) {
        fail_with(Fault::bad_response, batch);
    };
    Rig rig({{"a", broken}});
    const Answer answer = rig.page(1, 10);
    CHECK_FALSE(answer.any_answered());
    CHECK_FALSE(answer.total_is_exact);
    CHECK(Rig({{"a", Script()}}).page(1, 10).total_is_exact);
}

TEST_CASE("a database that gives fewer records than it claims says so") {
    Script script{books("book", 0, 15)};
    script.tamper = [](int, const targets::Fetch&, targets::Batch& batch) { batch.hits = 5000; };
    const Answer answer = Rig({{"a", script}}).page(1, 100);
    CHECK(answer.total == 15);
    CHECK_FALSE(answer.has_more);
    CHECK(answer.databases[0].warnings == Titles{"it gave only 15 of its 5000 hits"});
}

TEST_CASE("requests that arrive together share one result set") {
    Rig rig(overlapping());
    std::vector<std::future<Answer>> answers;
    for (std::size_t start = 1; start <= 60; start += 10) {
        answers.push_back(rig.begin(rig.request("any", start, 10)));
    }
    std::set<std::string> all;
    for (auto& answer : answers) {
        for (const std::string& title : titles(answer.get())) all.insert(title);
    }
    CHECK(all.size() == 60);
    CHECK(rig.fetches("a") == 6);
}

TEST_CASE("the cache keeps to its memory bound") {
    Rig rig({{"a", {books("book", 0, 10)}}},
            [](dbconf::Config& config) { config.cache_bytes = 30000; });
    for (int i = 0; i < 20; ++i) (void)rig.page(1, 10, "w" + std::to_string(i));
    (void)rig.page(1, 10, "w19");
    CHECK(rig.fetches("a") == 20);
    (void)rig.page(1, 10, "w0");
    CHECK(rig.fetches("a") == 21);
}

TEST_CASE("one reader's narrowings do not use up what another may fetch") {
    Rig rig({{"a", {.records = books("book", 0, 60), .window = 10}}},
            [](dbconf::Config& config) { config.cache_bytes = 2'000'000; });
    for (std::size_t i = 0; i < 32; ++i) {
        Request request = rig.request("any", 1, 0);
        request.arrangement.narrowings = {
            merge::Narrowing::parse("author:" + std::string(12'000 + i, 'x'))};
        (void)rig.begin(request).get();
    }
    CHECK(rig.page(41, 10).results.size() == 10);
}

TEST_CASE("a search that is refused leaves no set behind") {
    Rig rig({{"a", {books("book", 0, 10)}}});
    Statistics& statistics = statistics_of("a");
    const auto plans = [&] {
        return statistics.searches[static_cast<std::size_t>(lattice::Fidelity::exact)].load();
    };
    const std::uint64_t before = plans();
    CHECK_THROWS_AS((void)rig.page(std::size_t{1} << 60U, 10), Error);
    CHECK(plans() == before);
    (void)rig.page(1, 10);
    CHECK(plans() == before + 1);
}

TEST_CASE("an old set serves later pages while it is in use, and no first page") {
    net::Runtime runtime(1);
    ResultCache cache(10s, 1000000);
    const net::Clock::time_point start;
    const auto question = std::make_shared<const Question>(lattice::Lattice::standard(), Request());
    const auto empty = std::make_shared<ResultSet>(make_scheduler(runtime),
                                                   std::vector<std::shared_ptr<const Backend>>(),
                                                   question, SearchLimits());
    const auto set = cache.add("key", empty, start);
    CHECK(cache.find("key", true, start + 9s) == set);
    CHECK(cache.find("key", false, start + 18s) == set);
    CHECK(cache.find("key", true, start + 19s) == nullptr);
}

}  // namespace
}  // namespace latticegate::search
