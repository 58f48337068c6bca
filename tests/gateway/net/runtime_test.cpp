#include <atomic>
#include <numeric>

#include <doctest/doctest.h>

#include "gateway/net/client/dial.hpp"
#include "gateway/net/resolver.hpp"
#include "gateway/net/runtime.hpp"
#include "gateway/net/wait_for.hpp"
#include "tests/gateway/net/loopback.hpp"
#include "tests/support/held_lane.hpp"

using namespace latticegate;
using namespace latticegate::net;
using test::Mailbox;

TEST_CASE("a strand runs its jobs in order, and outlasts one that throws") {
    std::vector<int> seen;
    const Mailbox<bool> done;
    Runtime runtime(4);
    const Strand strand = runtime.make_strand();
    strand.post([] { throw std::runtime_error("thrown on purpose by a test"); });
    for (int i = 0; i < 1000; ++i) strand.post([&seen, i] { seen.push_back(i); });
    strand.post([done] { done(true); });
    done.take();
    std::vector<int> expected(1000);
    std::iota(expected.begin(), expected.end(), 0);
    CHECK(seen == expected);
}

TEST_CASE("a timer that is dropped on its strand never fires, even if it is due") {
    const Mailbox<std::string> fired;
    Runtime runtime(2);
    const Strand strand = runtime.make_strand();
    Timer timer;
    strand.post([&] {
        timer = strand.at(Clock::now(), [fired] { fired("dropped"); });
        timer = strand.at(Clock::now(), [fired] { fired("kept"); });
    });
    CHECK(fired.take() == "kept");
    runtime.stop();
}

TEST_CASE("jobs that never ran are freed with the runtime, even those that own their timer") {
    bool freed = false;
    {
        Runtime runtime(1);
        const Strand strand = runtime.make_strand();
        const std::shared_ptr<Timer> owner(new Timer, [strand, &freed](const Timer* timer) {
            strand.post([] {});
            freed = true;
            delete timer;
        });
        *owner = strand.at(test::far_off(), [owner] {});
        runtime.stop();
        strand.post([owner] {});
        runtime.post(Lane::searching, [owner] {});
    }
    CHECK(freed);
}

TEST_CASE("whoever waits for a job that throws gets an error") {
    Runtime runtime(1);
    const auto start = [&](const auto& done) {
        runtime.post([done] { throw std::runtime_error("thrown on purpose by a test"); });
    };
    CHECK_THROWS_AS(wait_for<int>(start), Error);
}

TEST_CASE("a blocking job holds up no I/O thread") {
    const Mailbox<int> first, second;
    Runtime runtime(1);
    runtime.post(Lane::searching, [=] { second(first.take() + 1); });
    runtime.post([first] { first(1); });
    CHECK(second.take() == 2);
}

TEST_CASE("a lane that is full holds up no other") {
    Runtime runtime(1);
    const auto hold = test::hold_lane(runtime, Lane::mapper);
    const Mailbox<int> done;
    runtime.post(Lane::searching, [done] { done(1); });
    CHECK(done.take() == 1);
}

TEST_CASE("a slow name delays no other name, and is not waited for at the end") {
    const Mailbox<bool> release;
    const Mailbox<std::string> answers;
    const auto asked = std::make_shared<std::atomic<int>>(0);
    {
        Resolver resolver([=](const std::string& host) {
            if (host == "slow") release.take();
            if (host != "slow") ++*asked;
            return Addresses{{"127.0.0.1"}};
        });
        for (const std::string host : {"slow", "quick", "quick", "::1"}) {
            resolver.resolve(host, [=](const Addresses& found) { answers(host + found.ips[0]); });
            if (host == "quick") CHECK(answers.take() == "quick127.0.0.1");
        }
        CHECK(answers.take() == "::1::1");
    }
    CHECK(*asked == 1);  // Once for a name, and never for an address.
    release(true);
}

TEST_CASE("every address of a name is tried, and a name without one is reported") {
    const auto server = test::Socket::listening();
    const Mailbox<IoProblem> outcome;
    Runtime runtime(1);
    Resolver resolver([](const std::string& host) {
        if (host == "unknown") return Addresses{.problem = "no such name"};
        return Addresses{{"unusable", "127.0.0.1"}};
    });
    const Strand strand = runtime.make_strand();
    std::shared_ptr<Dial> dialling;
    const auto call = [&](const std::string& host) {
        strand.post([&, host] {
            dialling = dial(runtime, resolver, strand, {host, server.port()},
                            [outcome](const IoProblem& problem, auto) { outcome(problem); });
        });
        return outcome.take().value_or("connected");
    };
    CHECK(call("twofold") == "connected");
    CHECK(call("unknown") == "cannot look up its name: no such name");
    runtime.stop();
}
