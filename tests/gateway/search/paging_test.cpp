#include <doctest/doctest.h>

#include "gateway/search/results/paging.hpp"

namespace latticegate::search {
namespace {

using namespace std::chrono_literals;
using Action = Decision::Action;

constexpr net::Clock::time_point asked_at{1h};
constexpr SearchLimits paging_limits{.deadline = 8s, .rounds = 2, .bytes = 1000};
/// Between two rounds, with ten results and many more to be had.
constexpr ListState ten_of_many{
    .listed = 10, .estimate = 5000, .has_more = true, .can_fetch = true, .is_complete = false};

PageGoal goal_for(const Request& request) { return goal_of(request, paging_limits, asked_at); }

Action action_for(const PageGoal& goal, const ListState& list, net::Clock::duration later = {}) {
    return decide(goal, list, paging_limits, asked_at + later).action;
}

ListState while_fetching(ListState list) {
    list.can_fetch = false;
    list.any_busy = list.expects_records = true;
    return list;
}

TEST_CASE("a page is ready with one result more than it holds") {
    CHECK(action_for(goal_for({.count = 9}), ten_of_many) == Action::answer);
    CHECK(action_for(goal_for({.count = 10}), ten_of_many) == Action::fetch);
    CHECK(action_for(goal_for({.start = 6000}), ten_of_many) == Action::answer);
}

TEST_CASE("a page waits for a round in flight until the deadline and its grace") {
    const PageGoal goal = goal_for({.count = 20});
    CHECK(action_for(goal, ten_of_many, 8s) == Action::answer);
    CHECK(action_for(goal, while_fetching(ten_of_many), 8s) == Action::wait);
    CHECK(action_for(goal, while_fetching(ten_of_many), 8s + deadline_grace) == Action::answer);
    CHECK(next_decision(goal, false) == asked_at + 8s + deadline_grace);
    CHECK(shortfall_of(goal, ten_of_many, asked_at + 8s) == Shortfall::deadline);
}

TEST_CASE("only rounds that add nothing to the page cost budget") {
    PageGoal goal = goal_for({.count = 100});
    ListState list = ten_of_many;
    for (int round = 0; round < 10; ++round, ++list.listed) {
        CHECK(action_for(goal, list) == Action::fetch);
        goal = after_starting_round(goal, list);
    }
    goal = after_starting_round(after_starting_round(goal, list), list);
    CHECK(action_for(goal, list) == Action::answer);
    CHECK(shortfall_of(goal, list, asked_at) == Shortfall::budget);
}

TEST_CASE("a set that has used its memory fetches no more") {
    ListState full = ten_of_many;
    full.bytes = paging_limits.bytes;
    CHECK(action_for(goal_for({.count = 20}), full) == Action::answer);
}

TEST_CASE("a page waits for the databases that sort, and only they are asked") {
    const PageGoal goal = goal_for({.count = 5, .arrangement = {{{merge::SortKey::By::date}}}});
    ListState list = ten_of_many;
    list.estimate = 500;
    list.is_in_order = true;
    list.settled = list.least_reach = 5;
    CHECK(action_for(goal, list) == Action::answer);
    list.settled = list.least_reach = 4;
    CHECK(action_for(goal, list) == Action::fetch);
    CHECK(plan_round(goal, list).whom == RoundPlan::Whom::unsettled);
}

TEST_CASE("after a count, a page has the databases asked for their best records") {
    ListState counted = ten_of_many;
    counted.any_lacks_first_page = true;
    CHECK(action_for(goal_for({.count = 0}), counted) == Action::answer);
    CHECK(action_for(goal_for({.count = 0, .facet_values = 5}), counted) == Action::fetch);
    CHECK(plan_round(goal_for({.count = 5}), counted).whom == RoundPlan::Whom::lacking_first_page);
}

TEST_CASE("a small sorted list is fetched whole, unless a position is fixed already") {
    const PageGoal goal = goal_for({.count = 2, .arrangement = {{{merge::SortKey::By::date}}}});
    ListState list = ten_of_many;
    CHECK(action_for(goal, list) == Action::answer);
    list.estimate = whole_for_sorting;
    CHECK(action_for(goal, list) == Action::fetch);
    list.served = 2;
    CHECK(action_for(goal, list) == Action::answer);
}

TEST_CASE("the pages before a later one are fixed as soon as each would have been ready") {
    const PageGoal goal = goal_for({.start = 17, .count = 4});
    CHECK(decide(goal, ten_of_many, paging_limits, asked_at) == Decision{Action::fetch, 8});
    CHECK(decide(goal, while_fetching(ten_of_many), paging_limits, asked_at) ==
          Decision{Action::wait, 0});
}

TEST_CASE("one who only watches starts the first round and no other") {
    const ListState unasked{.has_more = true, .can_fetch = true, .any_unasked = true};
    for (const Wait wait : {Wait::round, Wait::record, Wait::none}) {
        const PageGoal goal = goal_for({.count = 20, .wait = wait});
        CHECK(action_for(goal, unasked) == Action::fetch);
        CHECK(action_for(goal, ten_of_many) == Action::answer);
        CHECK(action_for(goal, while_fetching(ten_of_many)) ==
              (wait == Wait::round ? Action::wait : Action::answer));
        CHECK_FALSE(fixes_positions(goal));
    }
}

TEST_CASE("a follower past its soft deadline asks the leader once, and waits only so long") {
    PageGoal goal = goal_for({.count = 5, .soft_deadline = 1s});
    ListState list = ten_of_many;
    const auto action = [&](net::Clock::duration later) {
        return decide_as_follower(goal, list, asked_at + later).action;
    };
    CHECK(action(0s) == Action::wait);
    CHECK(action(1s) == Action::ask_leader);
    goal.grant = PageGoal::Grant::asked;
    CHECK(action(1s) == Action::wait);
    CHECK(action(1s + time_to_grant) == Action::answer);
    goal.grant = PageGoal::Grant::given;
    list.served = 5;
    CHECK(action(1s) == Action::answer);
}

}  // namespace

}  // namespace latticegate::search
