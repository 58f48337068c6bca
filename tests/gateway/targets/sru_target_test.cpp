#include <future>

#include <doctest/doctest.h>

#include "gateway/net/server/server.hpp"
#include "gateway/targets/sru/retrieval.hpp"
#include "tests/support/http_server.hpp"
#include "tests/support/marc.hpp"

using namespace latticegate;
using namespace latticegate::targets;
using net::HttpResponse;

namespace {

bool has(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

struct Asked {
    std::string url;
    net::Pairs parameters;

    [[nodiscard]] std::string operator[](std::string_view name) const {
        return std::string(net::parameter(parameters, name).value_or(""));
    }
    [[nodiscard]] std::size_t start() const { return std::stoul((*this)["startRecord"]); }
    [[nodiscard]] std::size_t count() const { return std::stoul((*this)["maximumRecords"]); }
};

std::string book(std::size_t number) {
    return test::marcxml(test::book(std::to_string(number), "Emma"));
}

std::string diagnostic(int code) {
    return "<diagnostics><diagnostic><uri>info:srw/diagnostic/1/" + std::to_string(code) +
           "</uri></diagnostic></diagnostics>";
}

HttpResponse page(std::size_t hits, const std::vector<std::string>& payloads,
                  const std::string& more = {}) {
    std::string body = "<searchRetrieveResponse><numberOfRecords>" + std::to_string(hits) +
                       "</numberOfRecords><records>";
    for (const std::string& payload : payloads) {
        body += "<record><recordData>" + payload +
                "</recordData><recordPosition>1</recordPosition></record>";
    }
    return {.body = body + "</records>" + more + "</searchRetrieveResponse>"};
}

std::vector<std::string> books(const Asked& asked, std::size_t held, std::size_t cap = 1000) {
    std::vector<std::string> payloads;
    for (auto n = asked.start(); n <= held && payloads.size() < std::min(cap, asked.count()); ++n) {
        payloads.push_back(book(n));
    }
    return payloads;
}

HttpResponse moved(const std::string& location) { return {301, {{"Location", location}}}; }

converters::Reader reader() {
    return converters::Reader(converters::shipped_crosswalks(lattice::Lattice::standard()));
}

Fetch fetch_of(std::size_t offset, std::size_t count, const std::string& word = "emma") {
    return {lattice::NativeQuery({"dc.title", {.text = word}}), offset, count,
            net::Clock::now() + std::chrono::seconds(60)};
}

/// Runs retrievals against a function that plays the server.
struct Script {
    dbconf::Database database{.url = "https://library.test/sru", .protocol = dbconf::Protocol::sru};
    std::shared_ptr<sru::Server> server;
    std::vector<Asked> asked;
    net::HttpCall last_call;

    Batch run(Fetch fetch, const std::function<HttpResponse(const Asked&)>& answer) {
        if (!server) {
            server = std::make_shared<sru::Server>(std::make_shared<dbconf::Database>(database),
                                                   reader());
        }
        asked.clear();
        sru::Retrieval retrieval(server, std::move(fetch));
        while (!retrieval.finished()) {
            REQUIRE(asked.size() < 50);
            last_call = retrieval.next_call();
            const std::string url = last_call.url;
            asked.push_back({url, net::decode_form(url.substr(url.find('?') + 1))});
            retrieval.receive({answer(asked.back()), "203.0.113.1"});
        }
        return retrieval.take_batch();
    }

    Error failure(const HttpResponse& response) {
        return run(fetch_of(0, 10), [&](const Asked&) { return response; }).failure.value();
    }
};

std::string ids(const Batch& batch) {
    std::string text;
    for (const auto& record : batch.records) text.append(record.id()).append(" ");
    return text;
}

}  // namespace

TEST_CASE_FIXTURE(Script, "an SRU fetch tells when the count changed between its requests") {
    database.chunk = 2;
    for (const std::size_t later : {20, 19}) {
        bool is_first = true;
        const Batch batch = run(fetch_of(0, 4), [&](const Asked& a) {
            return page(std::exchange(is_first, false) ? 20 : later, books(a, 19));
        });
        CHECK(batch.was_recounted == (later != 20));
        CHECK_FALSE(batch.is_count_guessed);
    }
}

TEST_CASE_FIXTURE(Script, "an SRU fetch advances by what arrived, in chunks") {
    database.chunk = 4;
    const Batch batch =
        run(fetch_of(2, 7), [](const Asked& a) { return page(20, books(a, 20, 3)); });
    CHECK(ids(batch) == "3 4 5 6 7 8 9 ");
    CHECK(batch.hits == 20);
    REQUIRE(asked.size() == 3);
    CHECK(asked[0].count() == 4);
    CHECK(asked[2].count() == 1);
}

TEST_CASE_FIXTURE(Script, "an SRU fetch of no records asks only for the count") {
    const Batch batch = run(fetch_of(0, 0), [](const Asked& a) { return page(20, books(a, 20)); });
    CHECK(batch.hits == 20);
    CHECK(asked.size() == 1);
    CHECK(asked[0].count() == 0);
}

TEST_CASE_FIXTURE(Script, "an SRU server that gives fewer than it claims has not failed") {
    for (const std::string& ending : {std::string(), diagnostic(61)}) {
        const Batch batch = run(fetch_of(0, 10), [&](const Asked& a) {
            return a.start() > 2 ? page(0, {}, ending) : page(900, books(a, 2));
        });
        CHECK(ids(batch) == "1 2 ");
        CHECK(batch.hits == 900);
        CHECK_FALSE(batch.failure.has_value());
    }
}

TEST_CASE_FIXTURE(Script,
                  "an SRU page that may not end past the last record is asked for exactly") {
    const Batch batch = run(fetch_of(0, 10), [](const Asked& a) {
        return a.count() > 2 ? page(2, {}, diagnostic(61)) : page(2, books(a, 2));
    });
    CHECK(ids(batch) == "1 2 ");
}

TEST_CASE_FIXTURE(Script, "an SRU server that repeats its page is stopped") {
    const Batch batch =
        run(fetch_of(0, 10), [](const Asked&) { return page(9, {book(1), book(2)}); });
    CHECK(ids(batch) == "1 2 ");
    CHECK(has(batch.failure.value().what(), "startRecord"));
}

TEST_CASE_FIXTURE(Script, "one bad SRU record costs only itself") {
    const std::vector<std::string> held{book(1), diagnostic(64), "<a>&</a>", "not XML", book(5)};
    const Batch batch = run(fetch_of(0, 10), [&](const Asked& a) {
        return page(5, {held.begin() + static_cast<long>(a.start()) - 1, held.end()});
    });
    CHECK(ids(batch) == "1 5 ");
    CHECK(batch.advanced == 5);
    REQUIRE(batch.warnings.size() == 3);
    CHECK(has(batch.warnings[0], "record 2"));
    CHECK_FALSE(batch.failure.has_value());
    CHECK(has(failure(page(2, {"not XML", "nor this"})).what(), "none of the records"));
}

TEST_CASE_FIXTURE(Script, "an SRU diagnostic beside records is a warning") {
    const Batch batch =
        run(fetch_of(0, 10), [](const Asked&) { return page(1, {book(1)}, diagnostic(80)); });
    CHECK(ids(batch) == "1 ");
    CHECK(has(batch.warnings.at(0), "80"));
    CHECK_FALSE(batch.failure.has_value());
}

TEST_CASE_FIXTURE(Script, "SRU records that came before a failure are delivered with it") {
    const Batch batch = run(fetch_of(0, 10), [](const Asked& a) {
        return a.start() == 1 ? page(9, books(a, 2)) : HttpResponse{503, {}, "<html>Busy</html>"};
    });
    CHECK(ids(batch) == "1 2 ");
    CHECK(batch.failure.value().fault() == Fault::unavailable);
    CHECK(has(batch.failure.value().what(), "HTTP 503"));
}

TEST_CASE_FIXTURE(Script, "an SRU refusal is read under any HTTP status, and is no count") {
    HttpResponse refused = page(0, {}, diagnostic(16));
    CHECK_FALSE(run(fetch_of(0, 1), [&](const Asked&) { return refused; }).hits.has_value());
    refused.status = 400;
    CHECK(failure(refused).fault() == Fault::unsupported_index);
    CHECK(failure({401}).fault() == Fault::access_denied);
    CHECK(has(failure({404}).what(), "HTTP 404"));
    CHECK(has(failure({200, {}, "<html><br></html>"}).what(), "HTML"));
}

TEST_CASE_FIXTURE(Script, "SRU schemas are tried in order, and the one that works is remembered") {
    database.syntaxes = {"local", "marc21"};
    const auto answer = [](const Asked& a) {
        if (a["recordSchema"] == "local") return page(1, {diagnostic(67)});
        return a["recordSchema"] == "MARC21-xml" ? page(1, {book(1)}) : page(1, {}, diagnostic(66));
    };
    CHECK(ids(run(fetch_of(0, 1), answer)) == "1 ");
    CHECK(asked.at(1)["recordSchema"] == "marcxml");
    CHECK(ids(run(fetch_of(0, 1), answer)) == "1 ");
    CHECK(asked.size() == 1);
    CHECK(has(failure(page(1, {}, diagnostic(66))).what(), "tried local, marcxml"));
}

TEST_CASE_FIXTURE(Script, "parameters of an SRU address are kept, and none is sent twice") {
    database.url =
        "http://library.test/sru?x-key=a%2Bb&version=1.1&operation=explain&recordSchema=m";
    database.query_charset = "iso-8859-1";
    run(fetch_of(0, 1, "é"), [](const Asked&) { return page(0, {}); });
    CHECK(asked.at(0).url ==
          "http://library.test/sru?x-key=a%2Bb&operation=searchRetrieve&version=1.1&"
          "query=dc.title%20%3D%20%22%E9%22&startRecord=1&maximumRecords=1&recordSchema=m");
    const Batch unsent = run(fetch_of(0, 1, "č"), [](const Asked&) { return page(0, {}); });
    CHECK(asked.empty());
    CHECK(unsent.failure.value().fault() == Fault::invalid_term);
}

TEST_CASE_FIXTURE(Script, "an SRU redirect is followed a few times, and stays encrypted") {
    const Batch batch = run(fetch_of(0, 2), [](const Asked& a) {
        return has(a.url, "/new/") ? page(2, books(a, 2, 1)) : moved("new/sru?query=old&s=1");
    });
    CHECK(ids(batch) == "1 2 ");
    CHECK(asked.at(2).url.starts_with("https://library.test/new/sru?s=1&operation="));
    for (const char* location : {"http://library.test/x", "ftp://library.test/x"}) {
        CHECK(has(failure(moved(location)).what(), ".test/x"));
        CHECK(asked.size() == 1);
    }
    CHECK(has(failure(moved("/sru")).what(), "more than 5"));
    CHECK(asked.size() == 6);
}

TEST_CASE_FIXTURE(Script, "records that an SRU server sends unasked are taken, up to a bound") {
    Fetch fetch = fetch_of(0, 1);
    fetch.most_taken = 2;
    const Batch batch =
        run(fetch, [](const Asked&) { return page(9, {book(1), book(2), book(3)}); });
    CHECK(batch.advanced == 2);
    CHECK(asked.size() == 1);
}

TEST_CASE_FIXTURE(Script, "an SRU count of 0 is believed only when a record was asked for") {
    const Batch batch = run(fetch_of(0, 0), [](const Asked& one) {
        return page(one.count() == 0 ? 0 : 1500, books(one, 1500));
    });
    CHECK(batch.hits == 1500);
    CHECK(batch.records.empty());
}

TEST_CASE_FIXTURE(Script, "credentials follow an SRU redirect only within their origin") {
    database.url = "http://library.test/sru";
    database.user = "reader";
    database.password = "open sesame";
    database.http.parameters = {{"wskey", "k1"}};
    const auto follow = [this](const std::string& location) {
        return run(fetch_of(0, 1),
                   [&](const Asked&) { return asked.size() == 1 ? moved(location) : page(0, {}); });
    };
    follow("http://LIBRARY.test:80/x");
    CHECK(asked.at(1)["wskey"] == "k1");
    CHECK_FALSE(last_call.anonymous);
    for (const std::string place : {"//other.test/x", "https://library.test/x",
                                    "//library.test:81/x", "//library.test@other.test/x"}) {
        CAPTURE(place);
        follow(place + "?wskey=k1&x-password=p&echo=open+sesam%65&s=1");
        CHECK(has(asked.at(1).url, "/x?s=1&operation="));
        CHECK(last_call.anonymous);
        CHECK(last_call.referrer == "203.0.113.1");
    }
    CHECK(follow("//other.test/open%20sesame").failure.has_value());
    CHECK(asked.size() == 1);
}

TEST_CASE_FIXTURE(Script, "a failing SRU server gets few requests") {
    const auto requests = [this](const HttpResponse& response) {
        CHECK(failure(response).fault() == Fault::unavailable);
        return asked.size();
    };
    CHECK(requests({429}) == 1);
    CHECK(requests({503}) == 2);
    CHECK(requests({500}) == 2);
    CHECK(requests({502}) == 3);
    CHECK(requests({429, {{"Retry-After", "0"}}}) == 1 + http::max_waits);
    CHECK(requests({503, {{"Retry-After", "90"}}}) == 1);
}

TEST_CASE("the SRU target fetches over HTTP by GET and by POST") {
    net::Runtime runtime(1);
    const net::Server server(
        runtime, {}, test::serving([](const net::HttpRequest& request, const net::Reply& reply) {
            const Asked asked{request.path, request.parameters};
            reply.send(asked["x-method"] == request.method ? page(3, books(asked, 3, 2))
                                                           : HttpResponse{405});
        }));
    std::vector<std::shared_ptr<Target>> targets;
    for (const std::string method : {"GET", "POST"}) {
        auto database = std::make_shared<dbconf::Database>();
        database->url =
            "http://127.0.0.1:" + std::to_string(server.port()) + "/?x-method=" + method;
        database->http.post = method == "POST";
        targets.push_back(make_sru_target({runtime, {}, database, reader()}));
        const auto done = std::make_shared<std::promise<Batch>>();
        targets.back()->fetch(fetch_of(0, 10),
                              [done](Batch batch) { done->set_value(std::move(batch)); });
        CHECK(ids(done->get_future().get()) == "1 2 3 ");
    }
    runtime.stop();
}

TEST_CASE_FIXTURE(Script, "an SRU server that gives no count alone is asked for one record") {
    HttpResponse refusal;
    SUBCASE("a diagnostic") { refusal = page(0, {}, diagnostic(6)); }
    SUBCASE("a system error") { refusal = page(0, {}, diagnostic(1)); }
    SUBCASE("a status") { refusal = {400}; }
    SUBCASE("no count") { refusal = {.body = "<searchRetrieveResponse/>"}; }
    const auto answer = [&](const Asked& a) {
        return a.count() == 0 ? refusal : page(20, books(a, 20));
    };
    for (const std::size_t requests : {2, 1}) {  // The second fetch knows it already.
        const Batch batch = run(fetch_of(0, 0), answer);
        CHECK(asked.size() == requests);
        CHECK(batch.hits == 20);
        CHECK(batch.records.empty());
        CHECK(batch.advanced == 0);
        CHECK_FALSE(batch.failure);
    }
}

TEST_CASE_FIXTURE(Script, "an SRU count is not asked again when its query is refused") {
    const Batch batch =
        run(fetch_of(0, 0), [](const Asked&) { return page(0, {}, diagnostic(16)); });
    CHECK(batch.failure.value().fault() == Fault::unsupported_index);
    CHECK(asked.size() == 1);
}

TEST_CASE_FIXTURE(Script, "an SRU sort is sent with every page, in the query or beside it") {
    database.chunk = 2;
    database.sort_fields = {{"date", "dc.date"}};
    std::string query = R"(dc.title = "emma")", keys;
    SUBCASE("sortBy") { query += " sortBy dc.date/sort.descending"; }
    SUBCASE("sortKeys") {
        database.sorts_by_keys = true;
        keys = "dc.date,,0";
    }
    Fetch fetch = fetch_of(0, 4);
    fetch.sort = {{merge::SortKey::By::date, true}};
    CHECK(run(fetch, [](const Asked& a) { return page(20, books(a, 20)); }).is_sorted);
    CHECK(asked.at(1)["query"] == query);
    CHECK(asked.at(1)["sortKeys"] == keys);
}

TEST_CASE_FIXTURE(Script, "SRU records that come with a refusal of the sort are not taken") {
    database.sort_fields = {{"date", "dc.date"}};
    Fetch fetch = fetch_of(0, 4);
    fetch.sort = {{merge::SortKey::By::date}};
    for (const std::size_t held : {0, 20}) {
        const Batch batch =
            run(fetch, [held](const Asked& a) { return page(20, books(a, held), diagnostic(89)); });
        CHECK(batch.failure.value().fault() == Fault::unsupported_sort);
        CHECK(batch.records.empty());
        CHECK_FALSE(batch.is_sorted);
    }
}

TEST_CASE_FIXTURE(Script, "SRU facets are asked for with the first page alone") {
    database.chunk = 2;
    database.facet_fields = {{"author", "dc.creator"}, {"year", "dc.date"}};
    Fetch fetch = fetch_of(0, 4);
    fetch.facet_values = 5;
    const std::string counts =
        "<facetedResults><datasource><facets><facet><index>dc.date</index><terms><term>"
        "<actualTerm>1999-05</actualTerm><count>7</count></term></terms></facet></facets>"
        "</datasource></facetedResults>";
    const Batch batch = run(fetch, [&](const Asked& a) {
        return page(20, books(a, 20), a["facetLimit"].empty() ? "" : counts);
    });
    CHECK(asked.at(0)["facetLimit"] == "5:dc.creator,5:dc.date");
    CHECK(asked.at(1)["facetLimit"].empty());
    CHECK(ids(batch) == "1 2 3 4 ");
    CHECK(batch.facets == std::vector<merge::HitCounts>{{merge::Facet::year, {{"1999", 7}}}});
}
