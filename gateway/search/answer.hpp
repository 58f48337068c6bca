// What a front end gets back from a search.
#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "converters/writer.hpp"
#include "gateway/merge/facets.hpp"
#include "gateway/merge/sort.hpp"
#include "gateway/net/runtime.hpp"
#include "gateway/search/request.hpp"
#include "lattice/plan.hpp"

namespace latticegate::search {

struct Member {
    std::string database;
    converters::Record record;
};

struct Edition {
    std::string id;  // Of its result.
    converters::Description description;
};

/// One cluster.
struct Result {
    std::string id;
    converters::Item item;
    bool verified = true;
    std::vector<Member> members;
    std::vector<std::string> reasons;
    std::vector<Edition> editions;  // Of the same work, among the records fetched.
};

enum class State : std::uint8_t { ok, pending, failed, timeout, suspended, skipped };
[[nodiscard]] std::string_view name_of(State);
/// That of a database that failed so.
[[nodiscard]] State state_after(Fault);

/// A narrower query that is asked for the likely best records.
struct TierReport {
    std::string name;
    std::string sent;
    std::optional<std::size_t> hits;  // Unset in a plan, and if it was refused or late.
    std::size_t fetched = 0;
};

/// How one database is asked.
struct DatabasePlan {
    std::string id;
    std::string title;
    lattice::Fidelity fidelity = lattice::Fidelity::skipped;
    std::string sent;
    std::vector<lattice::ConditionReport> conditions;
    std::vector<lattice::RuleReport> rules;
    std::vector<std::string> notes;
    std::vector<TierReport> tiers;  // In a report, only those that were asked.
};

/// How the records that were fetched from a database were chosen.
enum class Selection : std::uint8_t {
    all,     // They are all its hits.
    sorted,  // The first in the order that was asked for, which it made over all its hits.
    ranked,  // The first in its own order of relevance.
    tiers,   // The likely best, by narrower queries, and its first hits.
    first,   // Its first hits, in whatever order it has.
};
[[nodiscard]] std::string_view name_of(Selection);

/// How one database was asked, and what came of it.
struct DatabaseReport {
    DatabasePlan plan;
    State state = State::pending;
    std::string message;              // Set unless the state is ok or pending.
    std::optional<Fault> fault;       // Set for failed, timeout and suspended.
    std::optional<std::size_t> hits;  // Unset if it never said.
    std::size_t fetched = 0;
    std::size_t kept = 0;
    std::chrono::milliseconds time{0};
    std::vector<std::string> warnings;
    Selection selection = Selection::first;
    bool is_being_read = false;  // More of its records are on their way.
};

/// Why a page that is not the last has fewer results than were asked for.
enum class Shortfall : std::uint8_t { none, deadline, budget };
[[nodiscard]] std::string_view name_of(Shortfall);

struct FacetCounts {
    merge::Facet facet;
    std::vector<merge::FacetValue> values;
    /// The databases of which it counts only the records fetched. Of the others it counts all hits.
    std::vector<std::string> partial;
};

struct Answer {
    /// An upper estimate while databases have more; on the last page, the last position.
    std::size_t total = 0;
    bool total_is_exact = false;  // Every database that was asked has given all that it has.
    std::size_t start = 1;
    bool has_more = false;  // A next page may be asked for.
    Shortfall shortfall = Shortfall::none;
    std::vector<Result> results;
    std::vector<merge::SortKey> sort;
    /// The order covers every record of the search, and not only those fetched when it was fixed.
    bool sort_is_complete = false;
    /// A hit that was counted and not fetched is taken for a cluster of its own, as in `total`.
    std::vector<FacetCounts> facets;
    std::size_t clusters = 0;               // So far, within the narrowing.
    std::vector<DatabaseReport> databases;  // Sorted by id.

    /// False when every database failed or was skipped: then `total` is no count.
    [[nodiscard]] bool any_answered() const;
    /// The databases that have answered, and of which some facet counts only the records fetched.
    [[nodiscard]] std::vector<std::string> partly_counted() const;
};

}  // namespace latticegate::search
