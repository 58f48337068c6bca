// The federated search, as every front end uses it.
#pragma once

#include <functional>
#include <memory>

#include "dbconf/config.hpp"
#include "gateway/search/answer.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::redis {
class Redis;
}

namespace latticegate::search {

class ResultSet;
struct Backend;
struct Core;

/// One result set, which lives at least as long as this does. Copies are the same search, and any
/// thread may use one. Each `done` is called once, on an I/O thread, by the deadline.
class Search {
public:
    Search(std::shared_ptr<Core> core, std::string key, std::shared_ptr<ResultSet> set);

    /// Only the start, count, arrangement and what follows them in the request count. Throws Error
    /// for a bad one. A start past the end gives no results.
    void page(const Request&, std::function<void(Answer)> done) const;
    /// The result that holds the record of this id, among those fetched so far.
    void find(const std::string& id, std::function<void(std::optional<Result>)> done) const;
    /// An estimate of the memory that the set holds.
    [[nodiscard]] std::size_t bytes() const;

private:
    struct Hold;

    std::shared_ptr<Hold> hold_;
};

/// What came of looking for a result by its id.
struct Resolved {
    std::optional<Result> result;
    std::optional<Error> failure;  // Its database could not say. Unset if it has no such record.
};

struct Credentials {
    std::string token, user, password;
};

/// A cheap handle: copies share targets and caches. Any thread may use one. Stop the runtime before
/// the last copy goes.
class Gateway {
public:
    using MakeTarget = std::function<std::shared_ptr<targets::Target>(const targets::Context&)>;

    /// Does no I/O.
    Gateway(net::Runtime&, dbconf::Config, const MakeTarget& = targets::make_target);
    /// A gateway to take this one's place. Each database whose address and login are unchanged
    /// keeps its suspension and the pause that it has asked for. Does no I/O.
    [[nodiscard]] Gateway successor(dbconf::Config) const;
    /// What is wrong with the state shared between gateways; empty if nothing is, or there is none.
    [[nodiscard]] std::string sharing_problem() const;
    /// Where that state is. Null if there is none.
    [[nodiscard]] std::shared_ptr<redis::Redis> redis() const;

    [[nodiscard]] const dbconf::Config& config() const { return *config_; }
    [[nodiscard]] net::Runtime& runtime() const;
    /// The same databases under one of Config::lattices; under its own if `name` is empty.
    /// Throws Error(bad_parameter).
    [[nodiscard]] Gateway with_lattice(const std::string& name) const;

    /// What one client may see: config() has only the databases that are open to it, so nothing
    /// reached through the handle can touch another. Empty credentials give the public ones, and so
    /// do any if no client is configured. Throws Error(access_denied).
    [[nodiscard]] Gateway for_client(const Credentials&) const;
    /// The name in [clients] that for_client() found; else empty.
    [[nodiscard]] const std::string& client() const { return client_; }

    /// Indexes the files among `databases` (none: all), so that no search waits for that. Blocks.
    void prepare(const std::vector<std::string>& databases) const;
    /// Uses no network. Throws Error(unknown_database).
    [[nodiscard]] std::vector<DatabasePlan> plan(const Request&) const;
    /// The request's result set, from the cache or new. Fetches nothing. Throws Error.
    [[nodiscard]] Search open(const Request&) const;
    /// open() and page().
    void search(const Request& request, std::function<void(Answer)> done) const {
        open(request).page(request, std::move(done));
    }
    /// Finds a result, or a member, by its id alone: in a recent search, or else in its database.
    /// Throws Error(bad_parameter) for what is no id, and Error(unknown_database).
    void resolve(const std::string& id, std::function<void(Resolved)> done) const;
    /// The targets of these ids and groups, for what is not a search. Throws
    /// Error(unknown_database).
    [[nodiscard]] std::vector<std::shared_ptr<const Backend>> backends(
        const std::vector<std::string>& databases) const;
    /// Takes leave of the targets. Blocks for a moment at most.
    void close() const;

private:
    Gateway(net::Runtime&, dbconf::Config, const MakeTarget&, std::shared_ptr<redis::Redis>,
            const Core* earlier);
    [[nodiscard]] Gateway as_client(const std::string& name) const;

    std::shared_ptr<Core> core_;
    std::shared_ptr<const dbconf::Config> config_;
    std::string client_;
    bool is_limited_ = false;
};

}  // namespace latticegate::search
