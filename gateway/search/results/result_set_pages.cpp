// What each request that waits on a result set needs, until when, and what it is told.
#include <utility>

#include "gateway/search/results/result_set.hpp"

namespace latticegate::search {
namespace {

/// Targets answer by the deadline themselves, with the records that they have. This is how long
/// those answers may take to get here.
constexpr std::chrono::milliseconds grace{150};
constexpr std::chrono::milliseconds between_previews{100};

bool is_sorted(const Arrangement& arrangement) {
    return !arrangement.sort.empty() && arrangement.sort[0].by != merge::SortKey::By::relevance &&
           arrangement.sort[0].by != merge::SortKey::By::position;
}

}  // namespace

bool ResultSet::any_for(const Waiter& waiter, bool (*test)(const Source&)) const {
    return any(sources_, [&](const Source& source) {
        return test(source) && waiter.list->concerns(source.id());
    });
}

ResultSet::Need ResultSet::need_of(Waiter& waiter, net::Clock::time_point now) {
    ResultList& list = *waiter.list;
    const bool busy = any(sources_, is_busy);
    if (is_old_page(waiter) || now >= waiter.deadline + grace ||
        waiter.request.stop.stop_requested()) {
        return Need::nothing;
    }
    if (follows()) return need_of_follower(waiter, now);
    if (now >= waiter.soft_deadline) return Need::nothing;
    const Need otherwise = busy ? Need::arrivals : Need::nothing;
    if (now >= waiter.deadline) return otherwise;
    const Wait wait = waiter.request.wait;
    // A database that is asked again must not hold up one who does not wait.
    if (any(sources_, is_unasked) && (wait == Wait::page || !busy)) return Need::round;
    if (wait == Wait::none || (wait == Wait::record && list.size() > 0)) return Need::nothing;
    if (wait != Wait::page) return otherwise;

    const std::size_t whole =
        std::max(waiter.request.whole_up_to, is_sorted(list.arrangement()) ? whole_for_sorting : 0);
    const std::size_t total = estimate(waiter);
    const bool wants_all =
        total <= whole && (list.served() == 0 || waiter.end == 0) && any_for(waiter, has_more);
    if (!busy && !wants_all) serve_earlier_pages(waiter);
    // One more than the page holds, so that the last page knows that it is the last.
    const bool has_enough =
        list.size() > waiter.end || waiter.end == 0 || (waiter.first > 0 && waiter.first >= total);
    const bool has_budget =
        bytes_ < limits_.bytes && (waiter.rounds < limits_.rounds || page_has_grown(waiter));
    if ((has_enough && !wants_all) || !has_budget) return otherwise;
    return any_for(waiter, can_be_asked) ? Need::round : otherwise;
}

ResultSet::Need ResultSet::need_of_follower(Waiter& waiter, net::Clock::time_point now) {
    const Wait wait = waiter.request.wait;
    const bool awaits = any(sources_, [](const Source& source) { return source.is_awaited(); });
    const bool has_enough = wait == Wait::none || (wait != Wait::page && !awaits) ||
                            (wait == Wait::record && waiter.list->size() > 0);
    if (has_enough) return Need::nothing;
    if (now < waiter.soft_deadline) return Need::arrivals;
    if (wait != Wait::page || now >= waiter.soft_deadline + Replica::time_to_grant)
        return Need::nothing;
    // What has arrived is with the leader, and only the leader may fix the page.
    const std::size_t count = waiter.end > waiter.first ? waiter.end : 0;
    const bool is_fixed = waiter.list->served() >= std::min(count, waiter.list->size());
    if (waiter.page_request == PageRequest::granted && is_fixed) return Need::nothing;
    if (std::exchange(waiter.page_request, PageRequest::sent) != PageRequest::sent)
        replica_->page_request(waiter.list->arrangement(), count);
    return Need::arrivals;
}

bool ResultSet::is_old_page(const Waiter& waiter) {
    return waiter.first > 0 && waiter.end <= waiter.list->served() &&
           waiter.end < waiter.list->size();
}

bool ResultSet::page_has_grown(const Waiter& waiter) {
    return waiter.list->size() > std::max(waiter.size_before_round, waiter.first);
}

/// Fixes each page before this one just when asking for it would have. A client that pages on
/// after its set has left the cache then meets the same order, with no gap or repeat.
void ResultSet::serve_earlier_pages(const Waiter& waiter) {
    const std::size_t count = waiter.end - waiter.first;
    if (count == 0 || waiter.list->size() == 0) return;
    const std::size_t ready = std::min(waiter.first, waiter.list->size() - 1);
    const std::size_t pages_short = (waiter.first - ready + count - 1) / count;
    if (pages_short * count < waiter.first) serve(*waiter.list, waiter.first - pages_short * count);
}

std::size_t ResultSet::estimate(const Waiter& waiter) const {
    std::size_t total = waiter.list->size();
    for (const Source& source : sources_) {
        if (waiter.list->concerns(source.id())) total += source.remaining();
    }
    return total;
}

void ResultSet::show_preview(Waiter& waiter, net::Clock::time_point now) {
    if (!waiter.has_news || now < waiter.next_preview) return;
    waiter.has_news = false;
    waiter.next_preview = now + between_previews;
    if (!pool_.entries().empty())
        return waiter.request.preview(answer(waiter, *waiter.list, false, now));
    if (!waiter.preview) {
        waiter.preview = std::make_shared<Preview>(
            Preview{ResultPool(databases()), std::vector<std::size_t>(sources_.size())});
    }
    std::vector<std::vector<FilteredRecord>> arrived;
    arrived.reserve(sources_.size());
    for (std::size_t i = 0; i < sources_.size(); ++i)
        arrived.push_back(sources_[i].peek(waiter.preview->arrivals_seen[i]));
    waiter.preview->pool.add(std::move(arrived));
    ResultList list(waiter.preview->pool, question_->ranker, waiter.request.arrangement);
    waiter.request.preview(answer(waiter, list, false, now));
}

Answer ResultSet::answer(const Waiter& waiter, ResultList& list, bool fixed,
                         net::Clock::time_point now) {
    Answer page{.total = estimate(waiter),
                .start = waiter.first + 1,
                .sort = list.arrangement().sort,
                .clusters = list.size()};
    if (fixed && waiter.first < list.size() && waiter.end > waiter.first) serve(list, waiter.end);
    for (std::size_t at = waiter.first; at < std::min(waiter.end, list.size()); ++at) {
        page.results.push_back(list.pool().result(list.at(at), waiter.request.explained));
    }
    if (waiter.request.facet_values > 0) page.facets = list.facets(waiter.request.facet_values);
    page.total_is_exact = !any_for(waiter, [](const Source& source) { return !source.complete(); });
    page.sort_is_complete = page.total_is_exact && !list.grew_after_serving();
    page.has_more = page.total > waiter.first + page.results.size();
    if (fixed && (page.has_more || any_for(waiter, is_busy)) &&
        page.results.size() < waiter.end - waiter.first && any_for(waiter, has_more)) {
        page.shortfall = now >= std::min(waiter.deadline, waiter.soft_deadline)
                             ? Shortfall::deadline
                             : Shortfall::budget;
    }
    page.databases.reserve(sources_.size());
    for (const Source& source : sources_) {
        DatabaseReport& report = page.databases.emplace_back(source.report());
        if (report.state != State::pending || now < waiter.deadline) continue;
        report.state = State::timeout;
        report.fault = Fault::timeout;
        report.message = "no answer before the deadline";
    }
    page.total_is_exact &= page.any_answered();
    return page;
}

/// While anyone waits, the alarm's job is what keeps the set alive.
void ResultSet::set_alarm(net::Clock::time_point now) {
    if (waiters_.empty()) {
        alarm_ = {};
        alarm_time_ = {};
        return;
    }
    net::Deadline next = net::Deadline::max();
    for (const Waiter& waiter : waiters_) {
        next = std::min(next, waiter.deadline + grace);
        const bool has_asked = follows() && waiter.page_request != PageRequest::none;
        next = std::min(
            next, has_asked ? waiter.soft_deadline + Replica::time_to_grant : waiter.soft_deadline);
        if (waiter.request.preview && waiter.has_news) next = std::min(next, waiter.next_preview);
    }
    for (const Source& source : sources_) {
        if (source.busy() && source.overdue() > now) next = std::min(next, source.overdue());
    }
    if (next == alarm_time_) return;
    alarm_time_ = next;
    alarm_ = strand_.at(next, [self = shared_from_this()] { self->step(); });
}

}  // namespace latticegate::search
