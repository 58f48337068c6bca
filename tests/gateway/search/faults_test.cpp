// Soft deadlines, suspension, lanes, cancelling and sharing.
#include <latch>

#include <doctest/doctest.h>

#include "gateway/net/wait_for.hpp"
#include "gateway/search/results/scheduler.hpp"
#include "tests/gateway/search/rig.hpp"
#include "tests/support/held_lane.hpp"

namespace latticegate::search {
namespace {

using namespace std::chrono_literals;
using test::books;
using test::Rig;
using test::Script;

Script failing(Fault fault, int times) {
    Script script{books("b", 0, 3)};
    script.tamper = [fault, times](int n, const targets::Fetch&, targets::Batch& batch) {
        if (n < times) batch = {.failure = Error(fault, "it broke")};
    };
    return script;
}

State state_of_search(Rig& rig, int number) {
    return rig.page(1, 10, "w" + std::to_string(number)).databases[0].state;
}

TEST_CASE("a soft deadline answers with what has arrived, and the rest can be had later") {
    Script slow{books("slow", 0, 3)};
    slow.delay = [](int) { return 2000ms; };
    Rig rig({{"a", {books("quick", 10, 13)}}, {"slow", slow}});
    Request request = rig.request("any", 1, 10);
    request.soft_deadline = 700ms;
    const Answer early = rig.begin(request).get();
    CHECK(early.results.size() == 3);
    CHECK(early.databases[1].state == State::pending);
    CHECK(early.shortfall == Shortfall::deadline);
    CHECK_FALSE(early.total_is_exact);
    const Answer later = rig.page(1, 10);
    REQUIRE(later.results.size() == 6);
    CHECK(later.results[2].id == early.results[2].id);
    CHECK(rig.fetches("slow") == 1);
}

TEST_CASE("after three failures in a row a database is suspended, and not asked") {
    Rig rig({{"a", failing(Fault::unreachable, 100)}},
            [](dbconf::Config& config) { config.suspension = 1h; });
    for (int i = 0; i < 3; ++i) CHECK(state_of_search(rig, i) == State::failed);
    const DatabaseReport report = rig.page(1, 10).databases[0];
    CHECK(report.state == State::suspended);
    CHECK(report.message.find("it broke") != std::string::npos);
    CHECK(rig.fetches("a") == 3);
}

TEST_CASE("a suspended database is tried in the background until it is back") {
    std::latch back(1);
    Script script = failing(Fault::unreachable, 5);
    script.delay = [&back](int n) {
        if (n == 5) back.count_down();
        return 0ms;
    };
    Rig rig({{"a", script}}, [](dbconf::Config& config) { config.suspension = 10ms; });
    for (int i = 0; i < 3; ++i) (void)state_of_search(rig, i);
    back.wait();
    State state = State::suspended;
    for (int i = 3; i < 10000 && state == State::suspended; ++i) state = state_of_search(rig, i);
    CHECK(state == State::ok);
}

TEST_CASE("a reload that is given up leaves a suspension as it was") {
    Rig rig({{"a", failing(Fault::unreachable, 100)}},
            [](dbconf::Config& config) { config.suspension = 1h; });
    for (int i = 0; i < 3; ++i) (void)state_of_search(rig, i);
    dbconf::Config moved = rig.gateway().config();
    dbconf::Database elsewhere = *moved.databases.at(0);
    elsewhere.url = "z3950://127.0.0.1:1/elsewhere";
    moved.databases = {std::make_shared<const dbconf::Database>(elsewhere)};

    const Gateway next = rig.gateway().successor(moved);
    CHECK(state_of_search(rig, 3) == State::suspended);
    next.activate();
    CHECK(state_of_search(rig, 4) == State::failed);
}

TEST_CASE("a large query that waits to be planned delays no other, and blames no database") {
    Rig rig({{"a", {books("b", 0, 3)}}});
    auto hold = test::hold_lane(rig.gateway().runtime(), net::Lane::planning);
    std::string query = "b";
    for (int i = 0; i < 100; ++i) query += " or word" + std::to_string(i);
    Request large = rig.request(query, 1, 10);
    large.deadline = net::Clock::now();
    auto late = rig.begin(large);
    CHECK(rig.page(1, 10).results.size() == 3);

    CHECK(late.get().databases.at(0).fault == Fault::congested);
    CHECK(rig.fetches("a") == 1);
    hold.set_value();
    CHECK(rig.page(1, 10, query).results.size() == 3);
}

TEST_CASE("a set with long jobs moves to its own lane, and keeps their order") {
    net::Runtime runtime(1);
    const auto scheduler = make_scheduler(runtime);
    auto hold = test::hold_lane(runtime, net::Lane::large_sets);
    std::string order;
    std::promise<void> first, last;
    scheduler->post([&] {
        scheduler->expect_long_jobs();
        scheduler->post([&] { order += 'b'; });
        scheduler->post([] { throw Error(Fault::internal, "thrown on purpose by a test"); });
        scheduler->post([&] { last.set_value(); });
        order += 'a';
        first.set_value();
    });
    first.get_future().wait();
    // The one I/O thread is free, and has not taken the set's next job.
    CHECK(net::wait_for<bool>([&](const auto& done) { runtime.post([done] { done(true); }); }));
    CHECK(order == "a");
    hold.set_value();
    last.get_future().wait();
    CHECK(order == "ab");
    runtime.stop();
}

TEST_CASE("an answer for a stylesheet is handed over in its own lane, and delays no other") {
    Rig rig({{"a", {books("b", 0, 3)}}});
    auto hold = test::hold_lane(rig.gateway().runtime(), net::Lane::output);
    Request styled = rig.request("any", 1, 10);
    styled.runs_stylesheet = true;
    auto waiting = rig.begin(styled);
    CHECK(rig.page(1, 10).results.size() == 3);
    CHECK(waiting.wait_for(0s) == std::future_status::timeout);

    const std::stop_source leaving;
    styled.stop = leaving.get_token();
    auto unwanted = rig.begin(styled);
    (void)rig.page(1, 10);
    leaving.request_stop();
    hold.set_value();
    CHECK(waiting.get().results.size() == 3);
    CHECK(unwanted.get().results.empty());
}

TEST_CASE("neither a query's fault nor the gateway's suspends a database") {
    for (const Fault fault : {Fault::invalid_term, Fault::diagnostic, Fault::congested}) {
        Rig rig({{"a", failing(fault, 5)}});
        for (int i = 0; i < 5; ++i) CHECK(state_of_search(rig, i) != State::suspended);
        CHECK(state_of_search(rig, 5) == State::ok);
    }
}

TEST_CASE("work is cancelled when the last client that waits for it leaves") {
    std::promise<std::stop_token> asked;
    Script script{books("b", 0, 3)};
    script.delay = [](int) { return 1h; };
    script.tamper = [&asked](int, const targets::Fetch& fetch, targets::Batch&) {
        asked.set_value(fetch.stop);
    };
    Rig rig({{"a", script}}, [](dbconf::Config& config) { config.cache_lifetime = 0s; });
    std::stop_source clients[2];
    std::future<Answer> answers[2];
    for (int i = 0; i < 2; ++i) {
        Request request = rig.request("any", 1, 10);
        request.stop = clients[i].get_token();
        answers[i] = rig.begin(request);
    }
    const std::stop_token work = asked.get_future().get();
    clients[0].request_stop();
    answers[0].wait();
    CHECK_FALSE(work.stop_requested());
    std::latch cancelled(1);
    const std::stop_callback note(work, [&cancelled] { cancelled.count_down(); });
    clients[1].request_stop();
    cancelled.wait();
    CHECK(rig.fetches("a") == 1);
}

TEST_CASE("a pacer allows a burst, then its rate, and spends no turn that would come too late") {
    net::LocalPacer pacer(2);
    const net::Clock::time_point now = net::Clock::time_point() + 1h;
    CHECK(pacer.take(now, now + 9s) == now);
    CHECK(pacer.take(now, now + 9s) == now);
    CHECK_FALSE(pacer.take(now, now + 100ms));
    CHECK(pacer.take(now, now + 9s) == now + 500ms);
    CHECK(pacer.take(now, now + 9s) == now + 1s);
}

}  // namespace
}  // namespace latticegate::search
