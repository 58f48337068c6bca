#include "gateway/search/health/speed.hpp"

#include <algorithm>

namespace latticegate::search {
namespace {

constexpr std::size_t timings_kept = 8;
/// The time of fewer records than this is mostly that of the search.
constexpr std::size_t least_telling = 3;
/// Searches differ in their cost, which can pass for latency. So records are given at least this
/// part of a request's time.
constexpr int least_share_of_records = 8;

net::Clock::rep as_factor(std::size_t records) { return static_cast<net::Clock::rep>(records); }

}  // namespace

net::Clock::duration Speed::time_for(std::size_t records) const {
    return latency + per_record * as_factor(records);
}

std::size_t Speed::records_within(net::Clock::duration time) const {
    if (time < latency) return 0;
    return static_cast<std::size_t>((time - latency) /
                                    std::max(per_record, net::Clock::duration(1)));
}

void SpeedMeter::note(std::size_t records, net::Clock::duration time) {
    const std::lock_guard lock(mutex_);
    timings_.push_front({records, time});
    if (timings_.size() > timings_kept) timings_.pop_back();
}

void SpeedMeter::note_timeout(std::size_t asked, net::Clock::duration time) {
    if (asked < least_telling) return;
    const std::lock_guard lock(mutex_);
    timings_.assign(1, {asked, 2 * time});
}

Speed SpeedMeter::speed_from(const Timing& timing, const Timing& quickest) {
    const net::Clock::duration average = timing.time / as_factor(timing.records);
    if (2 * quickest.records > timing.records) return {.per_record = average};
    const net::Clock::duration slope =
        (timing.time - quickest.time) / as_factor(timing.records - quickest.records);
    const net::Clock::duration per_record =
        std::clamp(slope, average / least_share_of_records, average);
    return {timing.time - per_record * as_factor(timing.records), per_record};
}

std::optional<Speed> SpeedMeter::speed() const {
    const std::lock_guard lock(mutex_);
    if (timings_.empty()) return std::nullopt;
    const Timing& largest = *std::ranges::max_element(timings_, {}, &Timing::records);
    const Timing& quickest = *std::ranges::min_element(timings_, {}, &Timing::time);
    if (largest.records < least_telling) return std::nullopt;
    const Speed usual = speed_from(largest, quickest);

    // A server may have slowed down or recovered since its largest answer.
    const Timing& latest = *std::ranges::find_if(
        timings_, [](const Timing& timing) { return timing.records >= least_telling; });
    const net::Clock::duration expected = usual.time_for(latest.records);
    const bool has_changed = latest.time > 2 * expected || 2 * latest.time < expected;
    return has_changed ? speed_from(latest, quickest) : usual;
}

}  // namespace latticegate::search
