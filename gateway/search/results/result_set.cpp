#include "gateway/search/results/result_set.hpp"

#include <algorithm>
#include <utility>

#include "base/log.hpp"

namespace latticegate::search {
namespace {

using Action = Decision::Action;

constexpr std::chrono::milliseconds between_previews{100};
constexpr std::size_t large_set_bytes = 8U << 20U;  // About 3,000 records.

/// Runs a client's callback. Others wait on the same set, so its failure must not end the step.
template <class Callback>
void call_client(const Callback& callback) {
    if (const auto failure = failure_of(callback))
        log_error(std::string("an answer could not be given: ") + failure->what());
}

}  // namespace

ResultSet::ResultSet(std::shared_ptr<Scheduler> scheduler,
                     const std::vector<std::shared_ptr<const Backend>>& backends,
                     const std::shared_ptr<const Question>& question, SearchLimits limits,
                     MakeSharing make_sharing)
    : scheduler_(std::move(scheduler)),
      limits_(limits),
      versions_(versions_of(backends)),
      make_sharing_(std::move(make_sharing)),
      sharing_(make_sharing_ ? make_sharing_(*this)
                             : std::make_unique<Sharing>(static_cast<SharedSet&>(*this))),
      contents_(backends, question, *sharing_, *scheduler_),
      bytes_(contents_.bytes()),
      is_planned_(backends.empty()) {
    while (!limits.is_planned_later && !is_planned_) plan_next();
}

std::shared_ptr<ResultSet> ResultSet::afresh() const {
    return std::make_shared<ResultSet>(scheduler_, backends(), contents_.question(), limits_,
                                       make_sharing_);
}

void ResultSet::plan_next() {
    const std::lock_guard lock(planning_);
    if (is_planned_) return;
    contents_.plan_next();
    is_planned_ = contents_.is_planned();
}

net::Deadline ResultSet::deadline_of(const Request& request) const {
    return goal_of(request, limits_, scheduler_->now()).deadline;
}

void ResultSet::watch_growth(const std::shared_ptr<const Watcher>& watcher) {
    const std::lock_guard lock(watching_);
    std::erase_if(watchers_, [](const auto& known) { return known.expired(); });
    watchers_.push_back(watcher);
}

Failures ResultSet::failures() const {
    const std::lock_guard lock(watching_);
    return failures_;
}

void ResultSet::page(const Request& request, Done done, net::Job outdated) {
    Waiter waiter{request, goal_of(request, limits_, scheduler_->now()), std::move(done)};
    if (request.stop.stop_possible()) {
        const net::Job step = [set = weak_from_this()] {
            if (const auto self = set.lock()) self->step();
        };
        waiter.on_leaving = std::make_shared<std::stop_callback<net::Job>>(
            request.stop, [scheduler = scheduler_, step] { scheduler->post(step); });
    }
    scheduler_->post([self = shared_from_this(), waiter = std::move(waiter),
                      outdated = std::move(outdated)]() mutable {
        self->admit(std::move(waiter), std::move(outdated));
    });
}

void ResultSet::find(ResultKey key, std::function<void(std::optional<Result>)> done) {
    scheduler_->post([self = shared_from_this(), key = std::move(key), done = std::move(done)] {
        if (!self->is_planned()) return done(std::nullopt);
        if (self->contents_.question()->eager) self->contents_.close_round();
        done(self->contents_.find(key));
    });
}

void ResultSet::admit(Waiter waiter, net::Job outdated) {
    waiter.list = contents_.list_for(waiter.request.arrangement);
    const bool first_page = waiter.goal.first == 0 && outdated;
    const bool is_fixed = is_old_page(waiter.goal, contents_.state_of(*waiter.list));
    const auto waiting = std::make_shared<Waiter>(std::move(waiter));
    sharing_->admit(
        {first_page, [this, waiting] { enter(std::move(*waiting)); }, std::move(outdated)},
        is_fixed);
}

void ResultSet::enter(Waiter waiter) {
    if (waiter.goal.first == 0 && waiter.request.revive && !sharing_->follows()) {
        for (Source& source : contents_.sources()) source.revive();
    }
    waiters_.push_back(std::move(waiter));
}

void ResultSet::replay(Event event) {
    const auto fixed = event.round.empty() ? contents_.list_for(event.arrangement) : nullptr;
    for (Waiter& waiter : waiters_) waiter.has_news = true;
    contents_.replay(std::move(event));
    for (Waiter& waiter : waiters_) {
        if (waiter.list == fixed && waiter.goal.grant == PageGoal::Grant::asked)
            waiter.goal.grant = PageGoal::Grant::given;
    }
}

void ResultSet::step() {
    const auto now = scheduler_->now();
    const bool is_eager = contents_.question()->eager;
    const bool round_is_open = std::ranges::any_of(
        contents_.sources(),
        [now](const Source& source) { return source.busy() && now < source.overdue(); });
    if (!round_is_open || is_eager) contents_.close_round();

    std::vector<Waiter*> wanting;
    std::vector<net::Job> answers;
    bool one_left = false;
    for (auto waiter = waiters_.begin(); waiter != waiters_.end();) {
        const Action action = advance(*waiter, now);
        if (action == Action::answer) {
            one_left |= waiter->goal.has_left;
            answers.push_back(finish(*waiter, now));
            waiter = waiters_.erase(waiter);
            continue;
        }
        if (action == Action::fetch) wanting.push_back(&*waiter);
        show_preview(*waiter++, now);
    }
    // An eager set is polled, so its work is wanted between requests too.
    if (one_left && waiters_.empty() && !is_eager) std::exchange(stop_, {}).request_stop();
    publish_figures();
    sharing_->settle(std::move(answers), !waiters_.empty());

    if (!wanting.empty() && !round_is_open) {
        start_round(wanting);
        if (wanting.front()->goal.wait == Wait::none)
            return step();  // It does not wait for the round.
    }
    set_alarm(now);
}

Action ResultSet::advance(Waiter& waiter, net::Clock::time_point now) {
    PageGoal& goal = waiter.goal;
    goal.has_left = waiter.request.stop.stop_requested();
    const ListState state = contents_.state_of(*waiter.list, goal.facet_values);
    const Decision decision = sharing_->follows() ? decide_as_follower(goal, state, now)
                                                  : decide(goal, state, limits_, now);
    contents_.serve(*waiter.list, decision.serve_first);
    if (decision.action == Action::ask_leader) {
        goal.grant = PageGoal::Grant::asked;
        sharing_->ask_leader(waiter.list->arrangement(), positions_wanted(goal));
    }
    return decision.action;
}

net::Job ResultSet::finish(Waiter& waiter, net::Clock::time_point now) {
    const PageGoal& goal = waiter.goal;
    ResultList& list = *waiter.list;
    Shortfall shortfall = Shortfall::none;
    if (fixes_positions(goal)) {
        // What has arrived belongs to the page, even if its round is still open.
        if (goal.end > list.served()) contents_.close_round();
        if (goal.first < list.size()) contents_.serve(list, positions_wanted(goal));
        shortfall = shortfall_of(goal, contents_.state_of(list), now);
    }
    Answer answer = contents_.page(waiter.request, goal, list, now);
    answer.shortfall = shortfall;
    return [done = std::move(waiter.done), answer = std::make_shared<Answer>(std::move(answer))] {
        call_client([&] { done(std::move(*answer)); });
    };
}

void ResultSet::show_preview(Waiter& waiter, net::Clock::time_point now) {
    if (!waiter.request.preview || !waiter.has_news || now < waiter.next_preview) return;
    waiter.has_news = false;
    waiter.next_preview = now + between_previews;
    const Answer so_far =
        contents_.preview(waiter.request, waiter.goal, *waiter.list, waiter.preview, now);
    call_client([&] { waiter.request.preview(so_far); });
}

void ResultSet::start_round(const std::vector<Waiter*>& wanting) {
    const Waiter& eldest = *wanting.front();
    const auto [whom, demand] =
        plan_round(eldest.goal, contents_.state_of(*eldest.list, eldest.goal.facet_values));
    for (Waiter* waiter : wanting)
        waiter->goal = after_starting_round(waiter->goal, contents_.state_of(*waiter->list));
    const std::span<Source> sources = contents_.sources();
    for (std::size_t i = 0; i < sources.size(); ++i) {
        if (!contents_.is_in_round(i, whom, eldest.goal, *eldest.list)) continue;
        sources[i].fetch({.demand = demand,
                          .deadline = eldest.goal.deadline,
                          .fair_time = limits_.deadline / 2,
                          .reading_time = limits_.reading_time,
                          .stop = stop_.get_token(),
                          .post = way_back_for(i)});
    }
}

std::function<void(Source::Job)> ResultSet::way_back_for(std::size_t source) {
    const std::size_t epoch = contents_.sources()[source].epoch();
    return [set = weak_from_this(), scheduler = scheduler_, source, epoch](Source::Job job) {
        scheduler->post([set, source, epoch, job = std::move(job)] {
            const auto self = set.lock();
            if (!self || self->contents_.sources()[source].epoch() != epoch) return;
            Source& answering = self->contents_.sources()[source];
            job(answering);
            const bool is_news = self->scheduler_->now() >= answering.held_until();
            for (Waiter& waiter : self->waiters_) waiter.has_news |= is_news;
            self->step();
        });
    };
}

/// For other threads, and before any answer is given: its receiver may read them.
void ResultSet::publish_figures() {
    Failures failures;
    for (const Source& source : contents_.sources()) {
        if (source.failed() && !source.has_answered())
            failures.emplace(source.id(), source.failure());
    }
    std::unique_lock lock(watching_);
    failures_.swap(failures);
    const auto watchers = watchers_;
    lock.unlock();

    has_failure_ = std::ranges::any_of(contents_.sources(), &Source::failed);
    is_whole_ = std::ranges::all_of(contents_.sources(), [](const Source& source) {
        return source.complete() && source.remaining() == 0;
    });
    fingerprint_ = contents_.fingerprint();
    const std::size_t bytes = contents_.bytes();
    if (bytes_.exchange(bytes) >= bytes) return;
    if (bytes >= large_set_bytes) scheduler_->expect_long_jobs();
    for (const auto& weak : watchers) {
        if (const auto watcher = weak.lock()) (*watcher)(bytes);
    }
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
        next = std::min(next, next_decision(waiter.goal, sharing_->follows()));
        if (waiter.request.preview && waiter.has_news) next = std::min(next, waiter.next_preview);
    }
    for (const Source& source : contents_.sources()) {
        if (source.busy() && source.overdue() > now) next = std::min(next, source.overdue());
        if (source.held_until() > now) next = std::min(next, source.held_until());
    }
    if (next == alarm_time_) return;
    alarm_time_ = next;
    alarm_ = scheduler_->at(next, [self = shared_from_this()] { self->step(); });
}

}  // namespace latticegate::search
