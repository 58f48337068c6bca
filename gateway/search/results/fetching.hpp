// Decides what one database is asked next within a round. It changes nothing and reads no clock.
//
// A round asks first for about a page of the query's hits, which shows how many there are and how
// fast they come. Two things may follow:
//
// - What is needed: enough records for the page. Only the deadline limits that.
// - What only improves the page: the rest of a small set, the tiers, a fuller window. That is
// bounded
//   by a budget of records, and is done only while it would not be felt.
//
// Reading goes on to fixed marks, whatever the size of each request. So unless time runs out, a
// round brings the same records each time, and a set that is made again has the same pages.
#pragma once

#include <optional>
#include <vector>

#include "gateway/merge/rank.hpp"
#include "gateway/search/health/speed.hpp"
#include "lattice/planner/tiers.hpp"

namespace latticegate::search {

/// Improving a first page reads at most so many windows from a database.
inline constexpr std::size_t windows_in_budget = 3;

struct TierProgress {
    lattice::TierKind kind = lattice::TierKind::relevance;
    std::optional<std::size_t> hits;  // Unset until it has answered.
    std::size_t read = 0;
    bool is_closed = false;  // It failed, or has turned out to be of no use.

    [[nodiscard]] std::size_t unread() const { return is_closed ? 0 : hits.value_or(read) - read; }
    bool operator==(const TierProgress&) const = default;
};

/// One database's round, as far as it has come.
struct RoundState {
    enum class Purpose : std::uint8_t {
        count,
        first_page,
        further,  // The next window.
        quota,    // Just `window` different records, the best that can be found.
    };

    Purpose purpose = Purpose::first_page;
    std::size_t window = 0;
    std::size_t page = 0;    // The size of the page that waits.
    std::size_t needed = 0;  // New records that the round is to bring, however slowly they come.
    bool wants_all = false;  // Then a whole window is needed, if all the rest can come in time.
    bool is_speed_fresh = false;  // It has answered a moment ago.
    bool is_local = false;        // It ranks its own hits, and takes no time worth sparing.
    bool may_have_tiers = false;
    net::Clock::duration reading_time{};  // How long a wait may be before it is felt.
    net::Deadline deadline;
    net::Deadline reading_ends;  // Of improving. Set when the first request is answered.

    std::size_t requests = 0;
    std::size_t hits = 0, unread = 0;  // Of the query.
    std::size_t repeats_ahead = 0;     // Of the unread, those that tiers have given.
    std::size_t read = 0;              // Positions of the query, in this round.
    std::size_t fresh = 0;             // Records that were not seen before.
    std::size_t exact_titles = 0;
    bool has_verbatim_title = false;

    std::optional<lattice::Tiers::Aim> aim;  // Unset until the tiers are planned.
    std::vector<TierProgress> tiers;
};

struct NextFetch {
    enum class Action : std::uint8_t {
        none,
        query,
        spare_query,  // More of its hits than are needed.
        tier,
        plan_tiers,
    };

    Action action = Action::none;
    std::size_t count = 0;
    std::size_t tier = 0;

    bool operator==(const NextFetch&) const = default;
};

/// The first step of a round is always a request for the query.
[[nodiscard]] NextFetch next_fetch(const RoundState&, const std::optional<Speed>&,
                                   net::Clock::time_point now);

/// For a round that has ended: whether it would have read more if its server were quicker.
[[nodiscard]] bool was_hurried(RoundState);

/// Whether to keep a tier's record. The last tenth of a quota is kept for the title that is sought.
[[nodiscard]] bool has_room_for(const RoundState&, const merge::Fit&);

/// The time to allow for so many records. A server's speed varies, so it is more than is expected.
[[nodiscard]] net::Clock::duration time_to_allow(const Speed&, std::size_t records);

/// When improving is to end, for a round whose first request has just been answered.
[[nodiscard]] net::Deadline end_of_reading(const RoundState&, net::Clock::time_point began,
                                           net::Clock::time_point now);

}  // namespace latticegate::search
