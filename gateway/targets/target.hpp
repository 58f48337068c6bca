// The one interface behind which every kind of database is searched.
#pragma once

#include <optional>
#include <stop_token>

#include "base/error.hpp"
#include "dbconf/config.hpp"
#include "gateway/merge/facets.hpp"
#include "gateway/merge/rank.hpp"
#include "gateway/merge/sort.hpp"
#include "gateway/net/client/pacer.hpp"
#include "gateway/net/client/pause.hpp"
#include "lattice/query.hpp"

namespace latticegate::targets {

/// Asks for a stretch of a query's hits. It names no result set: a target that has one for the
/// query reuses it, and otherwise searches again.
struct Fetch {
    lattice::NativeQuery query;
    std::size_t offset = 0;  // Hits to pass over.
    std::size_t count = 0;   // 0 asks only how many there are.
    net::Deadline deadline;
    std::stop_token stop;

    /// The order of the hits. None: the database's own. A server gets one key at most, which is
    /// one of Database::sort_fields, and fails if it cannot sort. Its relevance is asked for in
    /// the query. A local index takes any keys, and ends ties by relevance.
    std::vector<merge::SortKey> sort;
    /// Asks for Batch::facets, with up to so many values of each.
    std::size_t facet_values = 0;
    // Only for a local index.
    std::shared_ptr<const merge::Ranker> ranker;  // Set if `sort` is.
    std::vector<merge::Narrowing> narrowings;     // A hit meets all. `database` names sources.

    /// A server that sends more than `count` at once may have up to so many taken, and need not
    /// send them again.
    std::size_t most_taken = 0;
    bool is_hint = false;  // Only improves the order, so its failure says nothing of the server.
};

struct Batch {
    std::optional<std::size_t>
        hits;  // What the database claims; unset if the search itself failed.
    std::vector<converters::Record> records;  // In the database's order.
    /// Positions used up, unreadable records included. Without a failure, it is less than the count
    /// asked for only if the database will give no more, whatever `hits` says.
    std::size_t advanced = 0;
    std::vector<std::string> warnings;  // Each record that was lost, and other things to be told.
    std::optional<Error> failure;       // The records that arrived before it are still good.
    /// Positions in batches that differ in it are not those of one list. Empty if the target cannot
    /// tell.
    std::string index_version;
    bool is_count_guessed =
        false;                   // `hits` is the target's own doing, and not the database's word.
    bool was_recounted = false;  // The database's count changed between two of its records.

    bool is_sorted = false;    // All the hits are in the order of Fetch::sort.
    bool is_narrowed = false;  // The hits are just those that Fetch::narrowings admit.
    /// Of all the hits, for those facets that the database counts. A local index leaves them out if
    /// this batch has every hit.
    std::vector<merge::HitCounts> facets;
    merge::WordCounts word_counts;  // Of the query's words, as far as they come at no cost.
    std::size_t list_bytes =
        0;  // That a local index holds, to remember these hits and their order.
};

/// Asks for the terms of one field around `term`.
struct Scan {
    std::string field;
    std::string term;
    bool whole_values = false;
    std::size_t before = 0;  // How many of the `count` terms should precede `term`.
    std::size_t count = 0;
    net::Deadline deadline;
    std::stop_token stop;
};

struct TermList {
    std::vector<std::pair<std::string, std::optional<std::size_t>>>
        terms;  // In UTF-8, with counts.
    std::optional<Error> failure;
};

/// Any thread may use a target, for any number of fetches at once. Making one does no I/O.
class Target {
public:
    virtual ~Target() = default;

    /// The query as it is sent, for people. Throws Error if it cannot be sent.
    [[nodiscard]] virtual std::string render(const lattice::NativeQuery&) const = 0;
    /// Slow local set-up, such as indexing a file. Blocks, and never contacts a server. Its failure
    /// is reported by fetch(), which also works without it.
    virtual void prepare() {}

    /// Differs when a search would now give other records, as far as the target can tell at once.
    [[nodiscard]] virtual std::string version() const { return {}; }
    /// The same, but equal in all gateways that have the same records. Nothing while they are
    /// changing: what it answers then is not to be shared.
    [[nodiscard]] virtual std::optional<std::string> shared_version() const { return ""; }
    /// Calls `done` exactly once, on any thread, by the deadline, never from within this call.
    virtual void fetch(Fetch, std::function<void(Batch)> done) = 0;
    /// As fetch(), except that a target that has no term lists may call `done` at once.
    virtual void scan(Scan /*scan*/, std::function<void(TermList)> done) {
        done({.failure = Error(Fault::unsupported_operation, "it has no term lists")});
    }
    /// Takes leave of the server on idle connections. Calls `done` when that is written.
    virtual void close(const std::function<void()>& done) { done(); }
};

struct Context {
    net::Runtime& runtime;
    const dbconf::Config& config;  // Only for the time of the call.
    std::shared_ptr<const dbconf::Database> database;
    converters::Reader reader;
    std::shared_ptr<net::Pacer> pacer;  // Gives a turn for each request. Null: no limit.
    std::shared_ptr<net::Pause> pause;  // For Retry-After. Null: the target keeps its own.
};

[[nodiscard]] std::shared_ptr<Target> make_target(const Context&);

// One for each protocol, each in its own folder.
[[nodiscard]] std::shared_ptr<Target> make_z3950_target(const Context&);
[[nodiscard]] std::shared_ptr<Target> make_sru_target(const Context&);
[[nodiscard]] std::shared_ptr<Target> make_file_target(const Context&);

}  // namespace latticegate::targets
