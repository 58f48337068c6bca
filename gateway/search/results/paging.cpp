#include "gateway/search/results/paging.hpp"

#include <algorithm>

#include "base/lists.hpp"

namespace latticegate::search {
namespace {

using Action = Decision::Action;

bool is_sorted(const Arrangement& arrangement) {
    constexpr auto relevance = merge::SortKey::By::relevance,
                   position = merge::SortKey::By::position;
    return !arrangement.sort.empty() && !is_among(arrangement.sort[0].by, {relevance, position});
}

/// Nothing that could still arrive would be of use to it.
bool is_over(const PageGoal& goal, const ListState& list, net::Clock::time_point now) {
    return goal.has_left || is_old_page(goal, list) || now - deadline_grace >= goal.deadline;
}

/// With no round of its own to ask for, a request waits only for what is on its way.
Action wait_if_busy(const ListState& list) { return list.any_busy ? Action::wait : Action::answer; }

/// Whether the last round added to the page. Such a round costs no budget.
bool page_has_grown(const PageGoal& goal, const ListState& list) {
    return list.listed > std::max(goal.listed_before_round, goal.first);
}

/// Each page before this one is fixed just when asking for it would have fixed it. A client that
/// pages on after its set has left the cache then meets the same order, with no gap or repeat.
std::size_t earlier_pages_ready(const PageGoal& goal, const ListState& list) {
    if (goal.count() == 0 || list.listed == 0) return 0;
    const std::size_t ready = std::min({goal.first, list.listed - 1, list.settled});
    const std::size_t pages_short = (goal.first - ready + goal.count() - 1) / goal.count();
    return goal.first - std::min(goal.first, pages_short * goal.count());
}

Decision decide_for_watcher(const PageGoal& goal, const ListState& list) {
    // A database that is asked again must not hold up one who does not wait.
    if (list.any_unasked && !list.any_busy) return {Action::fetch};
    const bool has_enough =
        goal.wait == Wait::none || (goal.wait == Wait::record && list.listed > 0);
    return {has_enough ? Action::answer : wait_if_busy(list)};
}

bool wants_all(const PageGoal& goal, const ListState& list) {
    const bool is_sorted_here = goal.is_sorted && !list.is_in_order;
    const std::size_t most = std::max(goal.whole_up_to, is_sorted_here ? whole_for_sorting : 0);
    const bool is_within_reach = list.estimate <= most && list.whole_by <= goal.deadline;
    // Once a position is fixed, the rest of the hits can no longer improve the order.
    return is_within_reach && list.has_more && (list.served == 0 || goal.end == 0);
}

bool is_long_enough(const PageGoal& goal, const ListState& list) {
    const bool is_past_end = goal.first > 0 && goal.first >= list.estimate;
    return list.listed > goal.end || goal.end == 0 || is_past_end;
}

/// Whether a database that sorts its hits, and can be asked now, may have one for the page.
bool is_unsettled(const PageGoal& goal, const ListState& list) {
    const std::size_t end = std::min(positions_wanted(goal), list.listed);
    return goal.first < end && end > std::max(list.least_reach, list.served);
}

Decision decide_for_page(const PageGoal& goal, const ListState& list, const SearchLimits& limits) {
    if (list.any_unasked) return {Action::fetch};

    const bool has_budget =
        list.bytes < limits.bytes && (goal.rounds < limits.rounds || page_has_grown(goal, list));
    const bool lacks_first_page = goal.wants_records && list.any_lacks_first_page;
    if (has_budget && (lacks_first_page || list.any_lacks_counts)) return {Action::fetch};

    const bool reads_all = wants_all(goal, list);
    const bool has_enough = is_long_enough(goal, list) && !is_unsettled(goal, list);
    const bool fetches = (reads_all || !has_enough) && has_budget && list.can_fetch;

    const bool is_between_rounds = !list.any_busy && !reads_all;
    return {fetches ? Action::fetch : wait_if_busy(list),
            is_between_rounds ? earlier_pages_ready(goal, list) : 0};
}

}  // namespace

PageGoal goal_of(const Request& request, const SearchLimits& limits, net::Clock::time_point now) {
    const std::size_t first = request.start - 1;
    PageGoal goal{.first = first,
                  .end = first + std::min(request.count, max_page_size),
                  .wait = request.wait,
                  .whole_up_to = request.whole_up_to,
                  .is_sorted = is_sorted(request.arrangement),
                  .facet_values = std::max(request.facet_values, request.counted_values),
                  .wants_records = request.count > 0 || request.prepares_page ||
                                   (request.facet_values > 0 && !request.facets_are_optional),
                  .deadline = std::min(request.deadline, now + limits.deadline)};
    const net::Clock::duration soft =
        request.soft_deadline ? *request.soft_deadline : limits.soft_deadline;
    // One who watches the previews has what has arrived already.
    if (soft.count() > 0 && !request.preview) goal.soft_deadline = now + soft;
    return goal;
}

Decision decide(const PageGoal& goal, const ListState& list, const SearchLimits& limits,
                net::Clock::time_point now) {
    if (is_over(goal, list, now) || now >= goal.soft_deadline) return {Action::answer};
    if (now >= goal.deadline) return {wait_if_busy(list)};
    return goal.wait == Wait::page ? decide_for_page(goal, list, limits)
                                   : decide_for_watcher(goal, list);
}

Decision decide_as_follower(const PageGoal& goal, const ListState& list,
                            net::Clock::time_point now) {
    const bool is_watcher = goal.wait != Wait::page;
    const bool has_enough = goal.wait == Wait::none || (is_watcher && !list.any_awaited) ||
                            (goal.wait == Wait::record && list.listed > 0);
    if (is_over(goal, list, now) || has_enough) return {Action::answer};
    if (now < goal.soft_deadline) return {Action::wait};

    // What has arrived is with the leader, and only the leader may fix the page.
    const bool is_fixed = goal.grant == PageGoal::Grant::given &&
                          list.served >= std::min(positions_wanted(goal), list.listed);
    if (is_watcher || is_fixed || now >= goal.soft_deadline + time_to_grant)
        return {Action::answer};
    return {goal.grant == PageGoal::Grant::asked ? Action::wait : Action::ask_leader};
}

RoundPlan plan_round(const PageGoal& goal, const ListState& list) {
    using Whom = RoundPlan::Whom;
    const std::size_t page = goal.wants_records ? std::max<std::size_t>(goal.count(), 1) : 0;
    Demand demand{.page = page,
                  .needed = page + 1,
                  .facet_values = goal.facet_values,
                  .is_later_page = goal.first > 0};
    // A database that is asked again, or for the first time, does not make the others fetch more.
    if (list.any_unasked) return {Whom::unasked, demand};
    if (goal.wants_records && list.any_lacks_first_page) return {Whom::lacking_first_page, demand};
    if (list.any_lacks_counts) return {Whom::lacking_counts, {.facet_values = goal.facet_values}};

    // Each round that has left the page short doubles what a slow server is asked for.
    constexpr std::size_t most_doublings = 10;
    demand.wants_all = wants_all(goal, list);
    demand.page = std::max<std::size_t>(page, 1);
    demand.needed <<= std::min(goal.rounds, most_doublings);
    return {demand.wants_all || !is_long_enough(goal, list) ? Whom::all : Whom::unsettled, demand};
}

PageGoal after_starting_round(PageGoal goal, const ListState& list) {
    if (goal.rounds == 0 || !page_has_grown(goal, list)) ++goal.rounds;
    goal.listed_before_round = list.listed;
    return goal;
}

net::Deadline next_decision(const PageGoal& goal, bool follows) {
    const bool waits_for_leader = follows && goal.grant != PageGoal::Grant::unasked;
    return std::min(goal.deadline + deadline_grace,
                    waits_for_leader ? goal.soft_deadline + time_to_grant : goal.soft_deadline);
}

bool is_old_page(const PageGoal& goal, const ListState& list) {
    return goal.first > 0 && goal.end <= list.served && goal.end < list.listed;
}

bool fixes_positions(const PageGoal& goal) { return goal.wait == Wait::page && !goal.has_left; }

std::size_t positions_wanted(const PageGoal& goal) { return goal.count() > 0 ? goal.end : 0; }

Shortfall shortfall_of(const PageGoal& goal, const ListState& list, net::Clock::time_point now) {
    const std::size_t last_shown = std::clamp(list.listed, goal.first, goal.end);
    const bool may_go_on = list.has_more && (list.estimate > last_shown || list.expects_records);
    if (last_shown == goal.end || !may_go_on) return Shortfall::none;
    return now >= std::min(goal.deadline, goal.soft_deadline) ? Shortfall::deadline
                                                              : Shortfall::budget;
}

}  // namespace latticegate::search
