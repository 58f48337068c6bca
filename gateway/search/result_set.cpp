#include "gateway/search/result_set.hpp"

#include <algorithm>
#include <utility>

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
                     const std::shared_ptr<const Question>& question, SearchLimits limits,
                     Sharing sharing)
    : strand_(std::move(strand)),
      limits_(limits),
      question_(question),
      backends_(backends),
      pool_(ids_of(backends)) {
    if (sharing.redis) replica_ = std::make_unique<Replica>(*this, std::move(sharing));
    sources_.reserve(backends.size());
    for (const auto& backend : backends) sources_.emplace_back(backend, question);
}

std::shared_ptr<ResultSet> ResultSet::afresh() const {
    return std::make_shared<ResultSet>(strand_, backends_, question_, limits_,
                                       replica_ ? replica_->sharing() : Sharing());
}

void ResultSet::page(const Request& request, Done done, net::Job outdated) {
    const std::size_t first = request.start - 1;
    Waiter waiter{request,
                  nullptr,
                  first,
                  first + std::min(request.count, max_page_size),
                  std::min(request.deadline, net::Clock::now() + limits_.deadline),
                  std::move(done)};
    const net::Clock::duration soft =
        request.soft_deadline ? *request.soft_deadline : limits_.soft_deadline;
    // One who watches the previews has what has arrived already.
    if (soft.count() > 0 && !request.preview) waiter.soft_deadline = net::Clock::now() + soft;
    if (request.stop.stop_possible()) {
        waiter.on_leaving = std::make_shared<std::stop_callback<net::Job>>(
            request.stop, [set = weak_from_this(), strand = strand_] {
                strand.post([set] {
                    if (const auto self = set.lock()) self->step();
                });
            });
    }
    strand_.post([self = shared_from_this(), waiter = std::move(waiter),
                  outdated = std::move(outdated)]() mutable {
        waiter.list = self->list_for(waiter.request.arrangement);
        if (!self->replica_) {
            self->enter(std::move(waiter));
            return self->step();
        }
        const bool first_page = waiter.first == 0 && outdated, is_fixed = is_old_page(waiter);
        const auto enter = [set = self.get(), waiter = std::move(waiter)] { set->enter(waiter); };
        self->replica_->admit({first_page, enter, std::move(outdated)}, is_fixed);
    });
}

void ResultSet::enter(Waiter waiter) {
    if (waiter.first == 0 && waiter.request.revive && !follows()) {
        for (Source& source : sources_) source.revive();
    }
    waiters_.push_back(std::move(waiter));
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
    std::vector<net::Job> answers;  // That wait for the journal.
    bool one_left = false;
    for (auto waiter = waiters_.begin(); waiter != waiters_.end();) {
        const Need need = need_of(*waiter, now);
        if (need == Need::round) wanting.push_back(&*waiter);
        if (need != Need::nothing) {
            if (waiter->request.preview) show_preview(*waiter, now);
            ++waiter;
            continue;
        }
        const bool left = waiter->request.stop.stop_requested();
        const bool fixed = waiter->request.wait == Wait::page && !left;
        one_left |= left;
        if (fixed && waiter->end > waiter->list->served()) close_round();
        const Done done = std::move(waiter->done);
        Answer page = answer(*waiter, *waiter->list, fixed, now);
        waiter = waiters_.erase(waiter);
        if (replica_) {
            answers.emplace_back(
                [done, page = std::move(page)]() mutable { done(std::move(page)); });
        } else {
            done(std::move(page));
        }
    }
    // An eager set is polled, so its work is wanted between requests too.
    if (one_left && waiters_.empty() && !question_->eager) std::exchange(stop_, {}).request_stop();
    if (replica_) replica_->settle(std::move(answers), !waiters_.empty());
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
    if (follows()) return;
    std::vector<std::vector<Screened>> round(sources_.size());
    Event event;
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        std::optional<Source::Progress> progress;
        round[i] = sources_[i].take(replica_ ? &progress : nullptr);
        if (progress) event.round.push_back({i, std::move(*progress)});
    }
    add(std::move(round), std::move(event));
}

void ResultSet::add(std::vector<std::vector<Screened>> round, Event event) {
    if (!event.round.empty()) {
        std::size_t rejected = 0;
        for (const auto& [source, progress] : event.round) {
            for (const converters::Record& record : progress.records)
                rejected += record.footprint();
            for (const Screened& kept : round[source]) rejected -= kept.record.footprint();
        }
        replica_->record(std::move(event), rejected);
    }
    pool_.add(std::move(round));
    bytes_ = pool_.bytes() + sources_.size() * bytes_for_each_source +
             (replica_ ? replica_->bytes() : 0);
}

void ResultSet::serve(ResultList& list, std::size_t count) {
    const std::size_t before = list.served();
    list.serve(count);
    if (replica_ && list.served() > before)
        replica_->record({.arrangement = list.arrangement(), .served = list.served()});
}

void ResultSet::replay(Event event) {
    for (Waiter& waiter : waiters_) waiter.has_news = true;
    if (event.round.empty()) {
        const auto list = list_for(event.arrangement);
        if (event.served > list->size())
            throw Error(Fault::bad_response, "it fixes more positions than there are results");
        list->serve(event.served);
        return replica_->record(std::move(event));
    }
    std::vector<std::vector<Screened>> round(sources_.size());
    Event done;
    try {
        for (Event::Part& part : event.round) {
            sources_[part.source].restore(part.progress);
            round[part.source] = sources_[part.source].take();
            done.round.push_back(std::move(part));
        }
    } catch (const Error&) {
        add(std::move(round), std::move(done));
        throw;
    }
    add(std::move(round), std::move(done));
}

void ResultSet::start_round(const Waiter& waiter) {
    // A database that is asked again after a failure does not make the others fetch more.
    const bool only_unasked = any(sources_, is_unasked);
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        const bool wanted = can_be_asked(sources_[i]) && waiter.list->concerns(sources_[i].id());
        if (only_unasked ? !is_unasked(sources_[i]) : !wanted) continue;
        const auto post = [set = weak_from_this(), strand = strand_, i,
                           epoch = sources_[i].epoch()](Source::Job job) {
            strand.post([set, i, epoch, job = std::move(job)] {
                const auto self = set.lock();
                if (!self || self->sources_[i].epoch() != epoch) return;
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
    if (is_old_page(waiter) || now >= waiter.deadline + grace ||
        waiter.request.stop.stop_requested()) {
        return Need::nothing;
    }
    if (follows()) return need_of_follower(waiter);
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

/// It has no soft deadline, since what has arrived is with the gateway that leads.
ResultSet::Need ResultSet::need_of_follower(const Waiter& waiter) const {
    const Wait wait = waiter.request.wait;
    const bool awaits = any(sources_, [](const Source& source) { return source.is_awaited(); });
    const bool has_enough = wait == Wait::none || (wait != Wait::page && !awaits) ||
                            (wait == Wait::record && waiter.list->size() > 0);
    return has_enough ? Need::nothing : Need::arrivals;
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
        if (!follows()) next = std::min(next, waiter.soft_deadline);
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
