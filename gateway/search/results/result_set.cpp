#include "gateway/search/results/result_set.hpp"

#include <algorithm>
#include <utility>

namespace latticegate::search {
namespace {

constexpr std::size_t bytes_for_each_source = 1024;
constexpr std::size_t most_lists = 32;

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

std::uint64_t fingerprint_with(const std::vector<std::vector<FilteredRecord>>& round,
                               std::uint64_t so_far) {
    constexpr std::uint64_t prime = 1099511628211U;
    for (const std::vector<FilteredRecord>& records : round) {
        for (const FilteredRecord& one : records) so_far = (so_far ^ one.fingerprint) * prime;
    }
    return so_far;
}

}  // namespace

ResultSet::ResultSet(net::Strand strand,
                     const std::vector<std::shared_ptr<const Backend>>& backends,
                     const std::shared_ptr<const Question>& question, SearchLimits limits,
                     Sharing sharing)
    : strand_(std::move(strand)),
      limits_(limits),
      question_(question),
      backends_(backends),
      versions_(versions_of(backends)),
      pool_(ids_of(backends)),
      lists_({.count = most_lists}),
      bytes_(backends.size() * bytes_for_each_source) {
    if (sharing.redis) replica_ = std::make_unique<Replica>(*this, std::move(sharing));
    sources_.reserve(backends.size());
    is_planned_ = backends.empty();
    while (!limits.is_planned_later && !is_planned_) plan_next();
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
                  deadline_of(request),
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

void ResultSet::plan_next() {
    const std::lock_guard lock(planning_);
    if (is_planned_) return;
    sources_.emplace_back(backends_[sources_.size()], question_);
    is_planned_ = sources_.size() == backends_.size();
}

net::Deadline ResultSet::deadline_of(const Request& request) const {
    return std::min(request.deadline, net::Clock::now() + limits_.deadline);
}

void ResultSet::watch_growth(const std::shared_ptr<const Watcher>& watcher) {
    const std::lock_guard lock(watching_);
    std::erase_if(watchers_, [](const auto& known) { return known.expired(); });
    watchers_.push_back(watcher);
}

void ResultSet::tell_watchers() {
    std::unique_lock lock(watching_);
    const auto watchers = watchers_;
    lock.unlock();
    for (const auto& weak : watchers) {
        if (const auto watcher = weak.lock()) (*watcher)(bytes_);
    }
}

void ResultSet::enter(Waiter waiter) {
    if (waiter.first == 0 && waiter.request.revive && !follows()) {
        for (Source& source : sources_) source.revive();
    }
    waiters_.push_back(std::move(waiter));
}

void ResultSet::find(ResultKey key, std::function<void(std::optional<Result>)> done) {
    strand_.post([self = shared_from_this(), key = std::move(key), done = std::move(done)] {
        if (self->question_->eager && self->is_planned()) self->close_round();
        const auto cluster = self->pool_.find(key);
        done(cluster ? std::optional(self->pool_.result(*cluster, true)) : std::nullopt);
    });
}

std::shared_ptr<ResultList> ResultSet::list_for(const Arrangement& arrangement) {
    const std::string key = key_of(arrangement);
    if (const auto known = lists_.get(key)) return *known;
    const auto list = std::make_shared<ResultList>(pool_, question_->ranker, arrangement);
    lists_.put(key, list);
    return list;
}

void ResultSet::step() {
    const auto now = net::Clock::now();
    const bool round_is_open = any(
        sources_, [now](const Source& source) { return source.busy() && now < source.overdue(); });
    if (!round_is_open || question_->eager) close_round();
    has_failure_ = any(sources_, [](const Source& source) { return source.failed(); });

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
    std::vector<std::vector<FilteredRecord>> round(sources_.size());
    Event event;
    for (std::size_t i = 0; i < sources_.size(); ++i) {
        std::optional<Source::Progress> progress;
        round[i] = sources_[i].take(replica_ ? &progress : nullptr);
        if (progress) event.round.push_back({i, std::move(*progress)});
    }
    add(std::move(round), std::move(event));
}

void ResultSet::add(std::vector<std::vector<FilteredRecord>> round, Event event) {
    if (!event.round.empty()) {
        std::size_t rejected = 0;
        for (const auto& [source, progress] : event.round) {
            for (const converters::Record& record : progress.records)
                rejected += record.footprint();
            for (const FilteredRecord& kept : round[source]) rejected -= kept.record.footprint();
        }
        replica_->record(std::move(event), rejected);
    }
    fingerprint_ = fingerprint_with(round, fingerprint_);
    pool_.add(std::move(round));
    const std::size_t bytes = pool_.bytes() + sources_.size() * bytes_for_each_source +
                              (replica_ ? replica_->bytes() : 0);
    if (bytes_.exchange(bytes) < bytes) tell_watchers();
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
        for (Waiter& waiter : waiters_) {
            if (waiter.page_request == PageRequest::sent && waiter.list == list)
                waiter.page_request = PageRequest::granted;
        }
        return replica_->record(std::move(event));
    }
    std::vector<std::vector<FilteredRecord>> round(sources_.size());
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

void ResultSet::grant(const Event& page_request) {
    close_round();
    const auto list = list_for(page_request.arrangement);
    list->serve(page_request.served);
    // Even if it fixes nothing new, since it is the follower's answer.
    replica_->record({.arrangement = list->arrangement(), .served = list->served()});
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

}  // namespace latticegate::search
