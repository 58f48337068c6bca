#include "gateway/search/result_set.hpp"

#include <algorithm>

namespace latticegate::search {
namespace {

/// Targets answer by the deadline themselves, with the records that they have. This is how long
/// those answers may take to get here.
constexpr std::chrono::milliseconds grace{150};
constexpr std::size_t bytes_for_each_source = 1024;
constexpr std::size_t most_lists = 32;
constexpr std::chrono::milliseconds between_previews{100};

std::vector<std::string> ids_of(const std::vector<std::shared_ptr<const Backend>>& backends) {
    std::vector<std::string> ids;
    ids.reserve(backends.size());
    for (const auto& backend : backends) ids.push_back(backend->database->id);
    return ids;
}

std::string key_of(const Arrangement& arrangement) {
    std::string key = to_string(arrangement.sort);
    if (key == "relevance") key.clear();
    for (const merge::Narrowing& narrowing : arrangement.narrowings) {
        (key += '\x1e') += name_of(narrowing.facet());
        for (const std::string& value : narrowing.values()) (key += '\x1f') += value;
    }
    return key;
}

bool is_sorted(const Arrangement& arrangement) {
    using By = merge::SortKey::By;
    return !arrangement.sort.empty() && arrangement.sort[0].by != By::relevance &&
           arrangement.sort[0].by != By::position;
}

template <class Test>
bool any(const std::vector<Source>& sources, const Test& test) {
    return std::any_of(sources.begin(), sources.end(), test);
}

bool is_busy(const Source& source) { return source.busy(); }
bool has_more(const Source& source) { return source.has_more(); }
bool can_be_asked(const Source& source) { return source.has_more() && !source.busy(); }
bool is_unasked(const Source& source) { return can_be_asked(source) && source.is_pending(); }

}  // namespace

ResultSet::ResultSet(net::Strand strand,
                     const std::vector<std::shared_ptr<const Backend>>& backends,
                     const std::shared_ptr<const Question>& question, SearchLimits limits)
    : strand_(std::move(strand)), limits_(limits), question_(question), pool_(ids_of(backends)) {
    sources_.reserve(backends.size());
    for (const auto& backend : backends) sources_.emplace_back(backend, question);
}

void ResultSet::page(const Request& request, Done done) {
    const std::size_t first = request.start - 1;
    Waiter waiter{request,
                  nullptr,
                  first,
                  first + std::min(request.count, max_page_size),
                  std::min(request.deadline, net::Clock::now() + limits_.deadline),
                  std::move(done)};
    strand_.post([self = shared_from_this(), waiter = std::move(waiter)]() mutable {
        waiter.list = self->list_for(waiter.request.arrangement);
        if (waiter.first == 0 && waiter.request.revive) {
            for (Source& source : self->sources_) source.revive();
        }
        self->waiters_.push_back(std::move(waiter));
        self->step();
    });
}

void ResultSet::find(ResultKey key, std::function<void(std::optional<Result>)> done) {
    strand_.post([self = shared_from_this(), key = std::move(key), done = std::move(done)] {
        if (self->question_->eager) self->close_round();
        const auto cluster = self->pool_.find(key);
        done(cluster ? std::optional(self->pool_.result(*cluster, true)) : std::nullopt);
    });
}

std::shared_ptr<ResultList> ResultSet::list_for(const Arrangement& arrangement) {
    std::string key = key_of(arrangement);
    const auto known = std::find_if(lists_.begin(), lists_.end(),
                                    [&](const auto& one) { return one.first == key; });
    if (known != lists_.end()) {
        std::rotate(known, known + 1, lists_.end());
    } else {
        if (lists_.size() == most_lists) lists_.erase(lists_.begin());
        lists_.emplace_back(std::move(key),
                            std::make_shared<ResultList>(pool_, question_->ranker, arrangement));
    }
    return lists_.back().second;
}

void ResultSet::step() {
    const auto now = net::Clock::now();
    const bool round_is_open = any(
        sources_, [now](const Source& source) { return source.busy() && now < source.overdue(); });
    if (!round_is_open || question_->eager) close_round();

    std::vector<Waiter*> wanting;
    for (auto waiter = waiters_.begin(); waiter != waiters_.end();) {
        const Need need = need_of(*waiter, now);
        if (need == Need::round) wanting.push_back(&*waiter);
        if (need != Need::nothing) {
            if (waiter->request.preview) show_preview(*waiter, now);
            ++waiter;
            continue;
        }
        const bool fixed = waiter->request.wait == Wait::page;
        if (fixed && waiter->end > waiter->list->served()) close_round();
        const Done done = std::move(waiter->done);
        Answer page = answer(*waiter, *waiter->list, fixed, now);
        waiter = waiters_.erase(waiter);
        done(std::move(page));
    }
    if (!wanting.empty() && !round_is_open) {
        for (Waiter* waiter : wanting) {
            if (waiter->rounds == 0 || !page_has_grown(*waiter)) ++waiter->rounds;
            waiter->size_before_round = waiter->list->size();
        }
        start_round(*wanting.front());
        if (wanting.front()->request.wait == Wait::none) return step();
    }
    set_alarm(now);
}

void ResultSet::close_round() {
    std::vector<std::vector<Screened>> round;
    round.reserve(sources_.size());
    for (Source& source : sources_) round.push_back(source.take());
    pool_.add(std::move(round));
    bytes_ = pool_.bytes() + sources_.size() * bytes_for_each_source;
}

void ResultSet::start_round(const Waiter& waiter) {
    // A database that is asked again after a failure does not make the others fetch more.
    const bool only_unasked = any(sources_, is_unasked);
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        const bool wanted = can_be_asked(sources_[i]) && waiter.list->concerns(sources_[i].id());
        if (only_unasked ? !is_unasked(sources_[i]) : !wanted) continue;
        const auto post = [set = weak_from_this(), strand = strand_, i](Source::Job job) {
            strand.post([set, i, job = std::move(job)] {
                const auto self = set.lock();
                if (!self) return;
                job(self->sources_[i]);
                for (Waiter& other : self->waiters_) other.has_news = true;
                self->step();
            });
        };
        sources_[i].fetch({waiter.deadline, limits_.deadline / 2, stop_.get_token(), post});
    }
}

bool ResultSet::any_for(const Waiter& waiter, bool (*test)(const Source&)) const {
    return any(sources_, [&](const Source& source) {
        return test(source) && waiter.list->concerns(source.id());
    });
}

ResultSet::Need ResultSet::need_of(Waiter& waiter, net::Clock::time_point now) {
    ResultList& list = *waiter.list;
    const bool busy = any(sources_, is_busy);
    const bool is_old_page =
        waiter.first > 0 && waiter.end <= list.served() && waiter.end < list.size();
    if (is_old_page || now >= waiter.deadline + grace) return Need::nothing;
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
    const bool wants_all = total <= whole && list.served() == 0 && any_for(waiter, has_more);
    if (!busy && !wants_all) serve_earlier_pages(waiter);
    // One more than the page holds, so that the last page knows that it is the last.
    const bool has_enough =
        list.size() > waiter.end || waiter.end == 0 || (waiter.first > 0 && waiter.first >= total);
    const bool has_budget = waiter.rounds < limits_.rounds || page_has_grown(waiter);
    if ((has_enough && !wants_all) || !has_budget) return otherwise;
    return any_for(waiter, can_be_asked) ? Need::round : otherwise;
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
    if (pages_short * count < waiter.first) waiter.list->serve(waiter.first - pages_short * count);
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
    std::vector<std::vector<Screened>> arrived;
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
    if (fixed && waiter.first < list.size() && waiter.end > waiter.first) list.serve(waiter.end);
    for (std::size_t at = waiter.first; at < std::min(waiter.end, list.size()); ++at) {
        page.results.push_back(list.pool().result(list.at(at), waiter.request.explained));
    }
    if (waiter.request.facet_values > 0) page.facets = list.facets(waiter.request.facet_values);
    page.total_is_exact = !any_for(waiter, [](const Source& source) { return !source.complete(); });
    page.sort_is_complete = page.total_is_exact && !list.grew_after_serving();
    page.has_more = page.total > waiter.first + page.results.size();
    if (fixed && page.has_more && page.results.size() < waiter.end - waiter.first &&
        any_for(waiter, has_more)) {
        page.shortfall = now >= waiter.deadline ? Shortfall::deadline : Shortfall::budget;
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
