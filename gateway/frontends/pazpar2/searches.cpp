#include "gateway/frontends/pazpar2/searches.hpp"

#include <algorithm>
#include <utility>

#include "gateway/frontends/pazpar2/arguments.hpp"
#include "gateway/search/cluster/attempts.hpp"

namespace latticegate::frontends::pazpar2 {
namespace {

constexpr std::size_t most_search_bytes = 256U << 20U;
/// A query is held several times over: as text, as a tree, and in each plan.
constexpr std::size_t copies_of_the_query = 16;
/// Of each facet, by the targets that count. `termlist` starts no round, so this is asked at once.
constexpr std::size_t terms_counted = 100;

}  // namespace

OpenSearch::OpenSearch(const search::Gateway& gateway, const SavedSearch& saved)
    : saved_(saved),
      redis_(saved.attempt.empty() ? nullptr : gateway.redis()),
      request_(to_request(*gateway.config().lattice, saved)),
      search_(gateway.open(request_)),
      deadline_(net::Clock::now() + gateway.config().deadline) {}

void OpenSearch::start(std::function<void(const std::shared_ptr<OpenSearch>&)> done) {
    const search::Request round{.count = 0,
                                .counted_values = terms_counted,
                                .wait = search::Wait::round,
                                .revive = false,
                                .deadline = deadline_,
                                .soft_deadline = std::chrono::milliseconds(0),
                                .stop = stop_.get_token()};
    search_.page(round,
                 [weak = weak_from_this(), done = std::move(done)](const search::Answer& answer) {
                     const auto self = weak.lock();
                     if (!self) return;
                     self->after_noting(answer, [] {});
                     self->running_ = false;
                     done(self);
                 });
}

void OpenSearch::after_noting(const search::Answer& answer, const net::Job& then) const {
    const auto failed = [](const search::DatabaseReport& one) { return one.fault.has_value(); };
    if (!redis_ || attempt_is_closed_ ||
        std::none_of(answer.databases.begin(), answer.databases.end(), failed)) {
        return then();
    }
    search::close_attempt(*redis_, shared_name_of(saved_), saved_.attempt,
                          [weak = weak_from_this(), then] {
                              if (const auto self = weak.lock()) self->attempt_is_closed_ = true;
                              then();
                          });
}

search::Request OpenSearch::watching(search::Request view) const {
    view.revive = false;
    // Past it, a database that is still pending has timed out, so that progress always reaches 1.
    view.deadline = deadline_;
    return view;
}

void OpenSearch::look(search::Request view, std::function<void(SearchProgress)> done) const {
    search_.page(watching(std::move(view)), [self = shared_from_this(),
                                             done = std::move(done)](search::Answer answer) {
        const auto progress =
            std::make_shared<SearchProgress>(SearchProgress{std::move(answer), self->running_});
        self->after_noting(progress->answer, [done, progress] { done(std::move(*progress)); });
    });
}

void OpenSearch::await_news(std::stop_token left, std::function<void()> done) const {
    struct Watch {
        std::function<void()> done;
        bool has_begun = false;

        void end() {
            if (const auto job = std::exchange(done, nullptr)) job();
        }
    };
    // Both callbacks run on the search's strand. The first preview is of how things stand now.
    const auto watch = std::make_shared<Watch>(Watch{std::move(done)});
    const auto preview = [watch](const search::Answer&) {
        if (std::exchange(watch->has_begun, true)) watch->end();
    };
    search_.page(
        watching(
            {.count = 0, .wait = search::Wait::round, .stop = std::move(left), .preview = preview}),
        [watch](const search::Answer&) { watch->end(); });
}

Searches::Searches() : open_({most_sessions, most_search_bytes, session_lifetime}) {}

std::shared_ptr<OpenSearch> Searches::open(const search::Gateway& gateway,
                                           const std::string& session, const SavedSearch& saved) {
    auto opened = std::make_shared<OpenSearch>(gateway, saved);
    const std::size_t own = (saved.query.size() + saved.limit.size()) * copies_of_the_query;
    open_.put(session, opened, own + opened->results().bytes(), net::Clock::now());
    opened->start([weak = weak_from_this(), session,
                   own](const std::shared_ptr<OpenSearch>& ended) {
        if (const auto self = weak.lock()) {
            self->open_.resize(session, ended, own + ended->results().bytes(), net::Clock::now());
        }
    });
    return opened;
}

std::shared_ptr<OpenSearch> Searches::find(const std::string& session, const SavedSearch& saved) {
    auto found = open_.get(session, net::Clock::now()).value_or(nullptr);
    return found && found->id() == saved.id ? found : nullptr;
}

}  // namespace latticegate::frontends::pazpar2
