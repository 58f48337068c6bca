// Decides what a request for a page needs next. These functions change nothing and read no clock.
//
// A page is ready when its list has one result more than the page holds, so that the last page
// knows that it is the last, and when no database that sorts its hits has an unread one that
// belongs on it. Until then it asks for rounds, within its deadline and its budget. A request that
// only watches (Wait other than `page`) starts the first round and no other.
#pragma once

#include "gateway/search/answer.hpp"

namespace latticegate::search {

struct SearchLimits {
    net::Clock::duration deadline{};
    net::Clock::duration soft_deadline{};  // 0: none.
    std::size_t rounds = 0;                // For one page, not counting those that add to it.
    std::size_t bytes = SIZE_MAX;          // A set that holds more fetches no more.
    net::Clock::duration reading_time{};   // As in RoundState.
    bool is_planned_later = false;  // By ResultSet::plan_next(), and not when the set is made.
};

/// Targets answer by the deadline themselves, with the records that they have. This is how long
/// those answers may take to get here.
inline constexpr std::chrono::milliseconds deadline_grace{150};
/// How long a follower waits for the leader to fix its page, since the leader may have gone.
inline constexpr std::chrono::milliseconds time_to_grant{500};

/// What a request asks for, and how far it has got.
struct PageGoal {
    /// Of a follower that is past its soft deadline, and so has asked the leader to fix its page.
    enum class Grant : std::uint8_t { unasked, asked, given };

    std::size_t first = 0, end = 0;  // Positions from 0; `end` is past the page.
    Wait wait = Wait::page;
    std::size_t whole_up_to = 0;  // A list with no more results than this is fetched whole.
    bool is_sorted = false;       // By a value, which any unread record may have.
    std::size_t facet_values = 0;
    bool wants_records = true;  // If not, it is a count.
    net::Deadline deadline = net::Deadline::max(), soft_deadline = net::Deadline::max();

    std::size_t rounds = 0;  // Those that counted against its budget.
    std::size_t listed_before_round = 0;
    Grant grant = Grant::unasked;
    bool has_left = false;

    [[nodiscard]] std::size_t count() const { return end - first; }
};

/// A set at one moment, as one of its lists sees it.
struct ListState {
    std::size_t listed = 0;    // Results so far.
    std::size_t served = 0;    // Those whose positions are fixed.
    std::size_t estimate = 0;  // The most that it can come to hold.
    std::size_t bytes = 0;     // Of all that the set has fetched.

    // Of the databases that could add to the list.
    bool has_more = false;
    bool can_fetch = false;        // One has more, and no fetch in flight.
    bool expects_records = false;  // One has a fetch in flight.
    bool is_complete = true;       // Each has given all its hits.
    net::Deadline whole_by;        // When each could have, at the speed that it has shown.
    bool is_in_order = false;      // Each has, or gives them in the list's order.
    /// The first positions before which no unread record of one that gives them so can come.
    std::size_t settled = SIZE_MAX;
    std::size_t least_reach = SIZE_MAX;  // The same, by those of them that have no fetch in flight.

    // Of all the databases.
    bool any_busy = false;
    bool any_unasked = false;  // Not yet asked, or to be asked again after a failure.
    bool any_lacks_first_page = false;
    bool any_lacks_counts = false;  // Of the facets that the request wants.
    bool any_awaited = false;       // By the gateway that leads.
};

struct Decision {
    enum class Action : std::uint8_t { answer, wait, fetch, ask_leader };

    Action action = Action::wait;
    std::size_t serve_first = 0;  // Positions before the page that are to be fixed now.

    bool operator==(const Decision&) const = default;
};

[[nodiscard]] PageGoal goal_of(const Request&, const SearchLimits&, net::Clock::time_point now);

/// For a set that fetches by itself.
[[nodiscard]] Decision decide(const PageGoal&, const ListState&, const SearchLimits&,
                              net::Clock::time_point now);
/// For a set that follows another gateway's. It never fetches.
[[nodiscard]] Decision decide_as_follower(const PageGoal&, const ListState&,
                                          net::Clock::time_point now);

/// What the request that starts a round wants of each database.
struct Demand {
    std::size_t page = 0;    // Its size. 0: only a count.
    std::size_t needed = 0;  // New records, however slowly they come; a window at most.
    bool wants_all = false;  // All the hits will be read, so their order does not matter.
    std::size_t facet_values = 0;
    bool is_later_page = false;
};

/// Which databases a round is for, and what it wants of each.
struct RoundPlan {
    enum class Whom : std::uint8_t {
        unasked,
        lacking_first_page,
        lacking_counts,
        unsettled,  // Those that sort their hits, and may have an unread one for the page.
        all,
    };

    Whom whom = Whom::all;
    Demand demand;
};
/// For a request that has decided to fetch, before after_starting_round().
[[nodiscard]] RoundPlan plan_round(const PageGoal&, const ListState&);

/// The goal once a round has been started for it.
[[nodiscard]] PageGoal after_starting_round(PageGoal, const ListState&);
/// When the decision may change though nothing arrives.
[[nodiscard]] net::Deadline next_decision(const PageGoal&, bool follows);

/// Whether the page was served before, and is not the last. Then nothing can change it.
[[nodiscard]] bool is_old_page(const PageGoal&, const ListState&);
/// Whether answering fixes the page's positions.
[[nodiscard]] bool fixes_positions(const PageGoal&);
/// How many positions the leader is to fix for it.
[[nodiscard]] std::size_t positions_wanted(const PageGoal&);
/// Why the page, answered now, has fewer results than were asked for.
[[nodiscard]] Shortfall shortfall_of(const PageGoal&, const ListState&, net::Clock::time_point now);

}  // namespace latticegate::search
