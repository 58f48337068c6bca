// The searches that this gateway has open for sessions.
#pragma once

#include <atomic>

#include "base/lru_cache.hpp"
#include "gateway/frontends/pazpar2/replies.hpp"
#include "gateway/frontends/pazpar2/session.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::frontends::pazpar2 {

/// One round of one search, which runs whether or not anyone asks after it. Any thread may use it.
class OpenSearch : public std::enable_shared_from_this<OpenSearch> {
public:
    /// Fetches nothing. Throws CommandError.
    OpenSearch(const search::Gateway&, const SavedSearch&);
    OpenSearch(const OpenSearch&) = delete;
    OpenSearch& operator=(const OpenSearch&) = delete;
    ~OpenSearch() { stop(); }

    [[nodiscard]] const std::string& id() const { return saved_.id; }
    [[nodiscard]] const search::Request& request() const { return request_; }
    [[nodiscard]] const search::Search& results() const { return search_; }

    [[nodiscard]] bool is_running() const { return running_; }

    /// `done` is called when the round has ended, unless this has gone by then.
    void start(std::function<void(const std::shared_ptr<OpenSearch>&)> done);
    void stop() { stop_.request_stop(); }
    /// Gives the page that `view` describes, and starts no fetch.
    void look(search::Request view, std::function<void(SearchProgress)> done) const;
    /// Calls `done` when another database has answered, or at once if all have.
    void await_news(std::stop_token left, std::function<void()> done) const;

private:
    /// Makes a request that only watches the round.
    [[nodiscard]] search::Request watching(search::Request) const;
    /// Goes on once no new search can join a failure that the answer tells of.
    void after_noting(const search::Answer&, const net::Job& then) const;

    SavedSearch saved_;
    std::shared_ptr<redis::Redis> redis_;  // Null unless the search is part of an attempt.
    search::Request request_;
    search::Search search_;
    net::Deadline deadline_;
    std::stop_source stop_;
    std::atomic<bool> running_ = true;
    mutable std::atomic<bool> attempt_is_closed_ = false;
};

/// Holds each session's last search while memory allows. One that has gone can be opened again.
class Searches : public std::enable_shared_from_this<Searches> {
public:
    Searches();

    /// Starts it, in the place of the session's last one. Throws CommandError.
    std::shared_ptr<OpenSearch> open(const search::Gateway&, const std::string& session,
                                     const SavedSearch&);
    /// Null unless it is open. Counts as a use.
    std::shared_ptr<OpenSearch> find(const std::string& session, const SavedSearch&);

private:
    LruCache<std::string, std::shared_ptr<OpenSearch>> open_;
};

}  // namespace latticegate::frontends::pazpar2
