// Plays rounds against servers that exist only as numbers.
#include <algorithm>
#include <string>
#include <vector>

#include <doctest/doctest.h>

#include "gateway/search/health/recent_notes.hpp"
#include "gateway/search/results/fetching.hpp"

namespace latticegate::search {
namespace {

using namespace std::chrono_literals;
using lattice::TierKind;
using Purpose = RoundState::Purpose;

struct PlayedTier {
    TierKind kind;
    std::size_t hits = 0;
    std::size_t title_at = SIZE_MAX;  // The position of the title that is sought.
};

struct PlayedServer {
    std::size_t hits = 5000;
    Speed speed{5ms, 100us};
    std::vector<PlayedTier> tiers;
    lattice::Tiers::Aim aim = lattice::Tiers::Aim::title;
};

struct PlayedRound {
    RoundState state;
    std::string requests;  // "q11 t0:20": eleven hits of the query, then twenty of the first tier.
    std::size_t records = 0;
    net::Clock::duration time{};
};

void answer_tier(const PlayedTier& tier, std::size_t given, TierProgress& progress,
                 RoundState& round) {
    progress.hits = tier.hits;
    progress.read += given;
    round.has_verbatim_title |= progress.read > tier.title_at;
}

PlayedRound play(const PlayedServer& server, Purpose purpose = Purpose::first_page,
                 std::size_t page = 10) {
    constexpr net::Clock::time_point began{1h};
    PlayedRound played{
        {.purpose = purpose,
         .window = 100,
         .page = page,
         .needed = purpose == Purpose::quota ? 100 : std::min<std::size_t>(page + 1, 100),
         .may_have_tiers = purpose != Purpose::count,
         .reading_time = 500ms,
         .deadline = began + 8s,
         .hits = server.hits,
         .unread = server.hits}};
    RoundState& round = played.state;
    SpeedMeter meter;
    for (;;) {
        const NextFetch next = next_fetch(round, meter.speed(), began + played.time);
        if (next.action == NextFetch::Action::none) return played;
        if (next.action == NextFetch::Action::plan_tiers) {
            round.aim = server.aim;
            for (const PlayedTier& tier : server.tiers) round.tiers.push_back({tier.kind});
            continue;
        }
        REQUIRE(round.requests < 100);
        std::size_t given = std::min(next.count, round.unread);
        if (next.action == NextFetch::Action::tier) {
            given =
                std::min(next.count, server.tiers[next.tier].hits - round.tiers[next.tier].read);
            answer_tier(server.tiers[next.tier], given, round.tiers[next.tier], round);
            played.requests += 't' + std::to_string(next.tier) + ':';
        } else {
            round.read += given;
            round.unread -= given;
            played.requests += 'q';
        }
        played.requests += std::to_string(next.count) + ' ';
        round.fresh += given;
        played.records += given;
        played.time += server.speed.time_for(given);
        meter.note(given, server.speed.time_for(given));
        if (round.requests++ == 0)
            round.reading_ends = end_of_reading(round, began, began + played.time);
    }
}

std::vector<PlayedTier> phrase_tier(std::size_t title_at) {
    return {{TierKind::whole_title, 0},
            {TierKind::title_phrase, 1000, title_at},
            {TierKind::title_words, 2000}};
}

TEST_CASE("a small set is read whole, and is asked no other query") {
    CHECK(play({.hits = 8, .tiers = phrase_tier(0)}).requests == "q11 ");
    CHECK(play({.hits = 100, .tiers = phrase_tier(0)}).requests == "q11 q89 ");
}

TEST_CASE("a tier is read on until the title appears, within the budget") {
    CHECK(play({.tiers = phrase_tier(5)}).requests == "q11 t0:20 t1:20 t1:80 ");
    CHECK(play({.tiers = phrase_tier(150)}).requests == "q11 t0:20 t1:20 t1:80 t1:100 ");
    CHECK(play({.tiers = phrase_tier(900)}).records == 300);
}

TEST_CASE("a server that is a little slower is read just as far") {
    const PlayedRound quick = play({.tiers = phrase_tier(150)});
    const PlayedRound slower = play({.speed = {20ms, 1ms}, .tiers = phrase_tier(150)});
    CHECK(slower.state.tiers == quick.state.tiers);
    CHECK(slower.state.read == quick.state.read);
    CHECK_FALSE(was_hurried(slower.state));
}

TEST_CASE("a slow server gets a look at its best tier, and no more") {
    const PlayedRound round = play({.speed = {0ms, 30ms}, .tiers = phrase_tier(900)});
    CHECK(round.state.tiers[1].read > 10);
    CHECK(round.time <= 1s);
    CHECK(was_hurried(round.state));
}

TEST_CASE("a server that is far away and quick is not taken for a slow one") {
    const PlayedRound round = play({.speed = {300ms, 200us}, .tiers = phrase_tier(5)});
    CHECK(round.state.has_verbatim_title);
    CHECK(round.time < 1500ms);
}

TEST_CASE("a page that is too long for a slow server is cut short in time") {
    const PlayedRound round = play({.speed = {0ms, 200ms}}, Purpose::first_page, 100);
    CHECK(round.records >= 30);
    CHECK(round.time < 8s);
}

TEST_CASE("an OR is read from its narrowest tier on, and whole if the budget allows") {
    const std::vector<PlayedTier> tiers{
        {TierKind::all_words, 4}, {TierKind::most_words, 900}, {TierKind::most_words, 3000}};
    constexpr auto aim = lattice::Tiers::Aim::most_words;
    CHECK(play({.tiers = tiers, .aim = aim}).requests == "q11 t0:20 t1:20 t1:265 ");
    CHECK(play({.hits = 250, .tiers = tiers, .aim = aim}).requests == "q11 q239 ");
}

TEST_CASE("a count reads records only where they make it exact") {
    CHECK(play({}, Purpose::count, 0).requests == "q0 ");
    CHECK(play({.hits = 40}, Purpose::count, 0).records == 40);
    CHECK(play({.hits = 90, .speed = {0ms, 50ms}}, Purpose::count, 0).records == 11);
}

TEST_CASE("a quota is filled in pieces, however slow its server") {
    const PlayedRound round = play({.speed = {0ms, 30ms}}, Purpose::quota, 0);
    CHECK(round.records == 100);
    CHECK(round.requests.starts_with("q11 q16 "));
}

TEST_CASE("a hint is left out for as long as its failure warrants") {
    constexpr net::Clock::time_point now{1h};
    RefusedHints hints;
    hints.note("refused", Fault::unsupported_position, now);
    hints.note("hung up", Fault::unreachable, now);
    hints.note("busy", Fault::unavailable, now);
    CHECK(hints.has("refused", now + 10min));
    CHECK(hints.has("hung up", now + 30s));
    CHECK_FALSE(hints.has("hung up", now + 2min));
    CHECK_FALSE(hints.has("busy", now));
    hints.note("busy", Fault::timeout, now + 1s);
    CHECK(hints.has("busy", now + 2s));
}

TEST_CASE("a server's speed is that of its recent answers") {
    SpeedMeter meter;
    meter.note(1, 200ms);
    CHECK_FALSE(meter.speed().has_value());
    meter.note(101, 700ms);
    CHECK(meter.speed().value_or(Speed{}).per_record == 5ms);
    meter.note(21, 2200ms);
    CHECK(meter.speed().value_or(Speed{}).per_record == 100ms);
    meter.note_timeout(10, 8s);
    CHECK(meter.speed().value_or(Speed{}).records_within(4s) == 2);
}

}  // namespace
}  // namespace latticegate::search
