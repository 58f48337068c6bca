#include "gateway/search/results/fetching.hpp"

#include <algorithm>

namespace latticegate::search {
namespace {

using lattice::TierKind;
using Aim = lattice::Tiers::Aim;
using Next = NextFetch::Action;
using Purpose = RoundState::Purpose;

/// Of the first request: a page, and one record to show that it is not the last.
constexpr std::size_t least_first = 11, most_first = 21;
/// The first hits of a tier are worth a wait. They nearly always hold the title that was sought.
constexpr std::size_t first_look = 20;
constexpr std::size_t least_look = 3;  // Enough to show what a tier is worth.
/// Past the first look, fewer records than this are unlikely to change the page.
constexpr std::size_t least_worth_reading = 50;
constexpr int safety_percent = 166;
constexpr Speed assumed_speed{.per_record = std::chrono::milliseconds(100)};

std::size_t rest_of(std::size_t whole, std::size_t part) { return whole - std::min(whole, part); }

/// Whether all the hits of the first lie among those of the second.
bool lies_within(TierKind narrower, TierKind wider) {
    const bool are_titles = wider <= TierKind::title_words;
    const bool are_words = narrower >= TierKind::all_words && wider <= TierKind::most_words;
    return narrower <= wider && (are_titles || are_words);
}

class FetchPlanner {
public:
    FetchPlanner(const RoundState& round, const std::optional<Speed>& speed,
                 net::Clock::time_point now)
        : round_(round),
          is_measured_(speed.has_value()),
          speed_(speed.value_or(assumed_speed)),
          now_(now) {}

    [[nodiscard]] NextFetch next() const {
        if (round_.requests == 0) return {Next::query, first_request()};
        if (round_.unread == 0) return {};
        if (round_.purpose == Purpose::count) return for_exact_count();
        if (round_.is_local) return {};
        const NextFetch better = improvement();
        return better.action != Next::none ? better : need();
    }

private:
    /// As many as will surely arrive.
    [[nodiscard]] std::size_t in_time() const {
        return speed_.records_within((round_.deadline - now_) * 100 / safety_percent);
    }
    /// As many as can come before the wait is felt.
    [[nodiscard]] std::size_t unfelt() const {
        return now_ < round_.reading_ends ? speed_.records_within(round_.reading_ends - now_) : 0;
    }
    /// As many as make a request that is not felt by itself.
    [[nodiscard]] std::size_t at_a_time() const {
        return std::max(speed_.records_within(speed_.latency + round_.reading_time), least_first);
    }

    [[nodiscard]] std::size_t needed() const {
        return round_.wants_all && round_.unread <= in_time() ? round_.window : round_.needed;
    }

    [[nodiscard]] std::size_t small_request() const {
        const std::size_t page = std::clamp(round_.page + 1, least_first, most_first);
        const std::size_t safe = std::max(in_time(), is_measured_ ? 1 : least_first);
        return std::min({page, safe, round_.window});
    }

    [[nodiscard]] std::size_t first_request() const {
        if (round_.purpose == Purpose::count) return 0;
        if (round_.is_local) return round_.window;
        // A server that was quick for an earlier search may be slow now.
        if (!is_measured_ || !round_.is_speed_fresh || round_.may_have_tiers)
            return small_request();
        const std::size_t wanted = std::min(std::max(needed(), at_a_time()), round_.window);
        return std::clamp<std::size_t>(in_time(), 1, wanted);
    }

    /// A total is exact only when all is merged, so a small set is read even for its count.
    [[nodiscard]] NextFetch for_exact_count() const {
        if (round_.hits > round_.window) return {};
        if (round_.is_local) return {Next::query, round_.unread};
        if (round_.unread <= unfelt()) return {Next::spare_query, round_.unread};
        const bool is_untried = round_.unread == round_.hits && round_.requests == 1;
        if (is_untried && !is_measured_) return {Next::spare_query, small_request()};
        return {};
    }

    [[nodiscard]] NextFetch need() const {
        const std::size_t missing = rest_of(needed(), round_.fresh);
        if (missing == 0) return {};
        // Records that tiers have given come again among these.
        const std::size_t likely_enough = missing + round_.repeats_ahead;
        const std::size_t count = std::min({likely_enough, rest_of(round_.window, round_.read),
                                            std::max(at_a_time(), round_.read), in_time()});
        return {count > 0 ? Next::query : Next::none, count};
    }

    [[nodiscard]] std::size_t budget_left() const {
        std::size_t spent = round_.read;
        for (const TierProgress& tier : round_.tiers) spent += tier.read;
        return rest_of(windows_in_budget * round_.window, spent);
    }

    [[nodiscard]] NextFetch improvement() const {
        const bool is_quota = round_.purpose == Purpose::quota;
        if (is_quota && (round_.hits <= round_.window || round_.fresh >= round_.window)) return {};
        // With all the hits in hand, the order, the total and the facets are exact.
        const bool reads_more = round_.aim == Aim::most_words && !is_quota;
        const std::size_t readable =
            reads_more ? budget_left() : rest_of(round_.window, round_.read);
        if (round_.unread <= std::min(readable, unfelt())) return for_query(round_.unread);

        if (now_ >= round_.reading_ends) return {};
        if (round_.may_have_tiers && !round_.aim) return {Next::plan_tiers};
        // Nothing that is unread could displace a page of exact titles.
        if (round_.aim && round_.exact_titles >= std::max(round_.page, least_first)) return {};
        for (std::size_t i = 0; i < round_.tiers.size(); ++i) {
            if (const std::size_t count = count_for_tier(i); count > 0)
                return {Next::tier, count, i};
        }
        return for_query(is_quota ? 0 : count_for_query());
    }

    [[nodiscard]] NextFetch for_query(std::size_t count) const {
        if (count == 0) return {};
        return {round_.fresh < needed() ? Next::query : Next::spare_query, count};
    }

    [[nodiscard]] bool seeks_title() const {
        return round_.aim == Aim::title && !round_.has_verbatim_title;
    }

    /// The unread hits of a narrower tier are likelier to be good than any that this would add.
    [[nodiscard]] bool is_outdone(std::size_t index) const {
        const TierKind kind = round_.tiers[index].kind;
        for (std::size_t i = 0; i < index; ++i) {
            const TierProgress& narrower = round_.tiers[i];
            if (narrower.unread() > 0 && lies_within(narrower.kind, kind)) return true;
        }
        return false;
    }

    /// The position up to which the tier is to be read, as things stand.
    [[nodiscard]] std::size_t mark_of(const TierProgress& tier) const {
        const bool has_window = round_.fresh >= round_.window;
        const bool may_hold_title = tier.kind <= TierKind::title_phrase && seeks_title();
        if (tier.kind == TierKind::most_words) return SIZE_MAX;
        const bool is_wanted = !has_window || round_.aim == Aim::most_words;
        if (tier.read < round_.window && (is_wanted || tier.read > 0)) return round_.window;
        // A mark that has been passed is read to its end, whatever is found on the way.
        const std::size_t next_mark = (tier.read / round_.window + 1) * round_.window;
        return may_hold_title || tier.read % round_.window > 0 ? next_mark : 0;
    }

    [[nodiscard]] std::size_t count_for_tier(std::size_t index) const {
        const TierProgress& tier = round_.tiers[index];
        if (tier.is_closed || is_outdone(index)) return 0;
        const std::size_t wanted = std::min(rest_of(mark_of(tier), tier.read), budget_left());
        if (!tier.hits) {
            // It may be no narrower than the query, so a slow server is asked for very few.
            const std::size_t cheap =
                speed_.records_within(speed_.latency + round_.reading_time / 5);
            return unfelt() == 0 ? 0 : std::min({std::max(cheap, least_look), first_look, wanted});
        }
        const std::size_t count = std::min(wanted, tier.unread());
        if (const std::size_t whole = if_worth_it(count); whole > 0) return whole;
        return std::min({rest_of(first_look, tier.read), count, unfelt()});
    }

    [[nodiscard]] std::size_t count_for_query() const {
        // Unless a tier has been through all the titles with the phrase, the query may hold it.
        const bool has_seen_titles =
            std::ranges::any_of(round_.tiers, [](const TierProgress& tier) {
                return tier.kind == TierKind::title_phrase && !tier.is_closed;
            });
        const bool is_in_tiers = std::ranges::any_of(round_.tiers, [](const TierProgress& tier) {
            return tier.read >= first_look && tier.unread() > 0;
        });
        const std::size_t to_next_mark = round_.window - round_.read % round_.window;
        const bool is_past_mark = round_.read > round_.window && to_next_mark < round_.window;
        std::size_t wanted = 0;
        if (round_.aim == Aim::most_words && !is_in_tiers) {
            wanted = budget_left();
        } else if ((seeks_title() && !has_seen_titles) || is_past_mark) {
            wanted = to_next_mark;
        } else if (!is_in_tiers) {
            wanted = rest_of(round_.window, round_.read);
        }
        return if_worth_it(std::min({wanted, round_.unread, budget_left()}));
    }

    /// As many of them as would not be felt, or none if those are too few to matter.
    [[nodiscard]] std::size_t if_worth_it(std::size_t count) const {
        return unfelt() >= std::min(count, least_worth_reading) ? std::min(count, unfelt()) : 0;
    }

    const RoundState& round_;
    bool is_measured_;
    Speed speed_;
    net::Clock::time_point now_;
};

}  // namespace

NextFetch next_fetch(const RoundState& round, const std::optional<Speed>& speed,
                     net::Clock::time_point now) {
    return FetchPlanner(round, speed, now).next();
}

bool was_hurried(RoundState round) {
    if (round.purpose == Purpose::count || round.reading_time.count() == 0) return false;
    round.reading_ends = round.deadline;
    const net::Clock::time_point long_before = round.deadline - std::chrono::hours(1);
    return next_fetch(round, Speed{}, long_before).action != Next::none;
}

bool has_room_for(const RoundState& round, const merge::Fit& fit) {
    if (round.purpose != Purpose::quota) return true;
    const bool keeps_room =
        round.aim == Aim::title && !round.has_verbatim_title && !fit.has_exact_title();
    return round.fresh + (keeps_room ? round.window / 10 : 0) < round.window;
}

net::Clock::duration time_to_allow(const Speed& speed, std::size_t records) {
    return speed.time_for(records) * safety_percent / 100;
}

net::Deadline end_of_reading(const RoundState& round, net::Clock::time_point began,
                             net::Clock::time_point now) {
    // A server that is far away needs time for a tier or two, and who waits for it expects that.
    const bool is_first = round.purpose == Purpose::first_page || round.purpose == Purpose::quota;
    const net::Clock::duration longest = is_first ? 4 * round.reading_time : round.reading_time;
    const net::Clock::duration allowed = std::clamp(2 * (now - began), round.reading_time, longest);
    const net::Deadline start = round.purpose == Purpose::further ? began : now;
    return std::min(start + allowed, began + (round.deadline - began) / 2);
}

}  // namespace latticegate::search
