// The federated search, as every front end uses it.
#pragma once

#include <functional>
#include <memory>

#include "dbconf/config.hpp"
#include "gateway/search/access.hpp"
#include "gateway/search/answer.hpp"
#include "gateway/search/search.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::redis {
class Redis;
}

namespace latticegate::search {

struct Backend;
struct Core;

/// A cheap handle: copies share targets and caches. Any thread may use one. Stop the runtime before
/// the last copy goes.
class Gateway {
public:
    using MakeTarget = std::function<std::shared_ptr<targets::Target>(const targets::Context&)>;

    /// Does no I/O.
    Gateway(net::Runtime&, dbconf::Config, const MakeTarget& = targets::make_target);
    /// A gateway to take this one's place. Each database whose address and login are unchanged
    /// keeps its suspension and the pause that it has asked for. Does no I/O, and changes nothing
    /// here, so the reload may still be given up.
    [[nodiscard]] Gateway successor(dbconf::Config) const;
    /// Call it on a successor before its first search. It takes over the circuit breakers.
    void activate() const;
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
    /// Uses no network, but a large query takes long. Throws Error(unknown_database), and another
    /// if the request's deadline passes or its client leaves.
    [[nodiscard]] std::vector<DatabasePlan> plan(const Request&) const;
    /// The request's result set, from the cache or new. Fetches nothing. Throws Error.
    [[nodiscard]] Search open(const Request&) const;
    /// open() and page().
    void search(const Request& request, std::function<void(Answer)> done) const {
        open(request).page(request, std::move(done));
    }
    /// A search that lately showed the result of this id, if the client may see it. It may be
    /// mistaken.
    [[nodiscard]] std::optional<Search> search_that_showed(const std::string& id) const;
    /// Whether all that a search covers is open to this client. After a reload it may not be.
    [[nodiscard]] bool may_show(const Search&) const;
    /// What hides the server's paths from a client. Null for the operator's own handle.
    [[nodiscard]] std::shared_ptr<const PathMask> path_mask() const;

    /// The targets of these ids and groups, for what is not a search. Throws
    /// Error(unknown_database).
    [[nodiscard]] std::vector<std::shared_ptr<const Backend>> backends(
        const std::vector<std::string>& databases) const;
    /// Takes leave of the targets, and empties the cache. Blocks for a moment at most.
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
