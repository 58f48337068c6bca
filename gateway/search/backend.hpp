// One configured database, ready to be planned for and asked.
#pragma once

#include <map>
#include <memory>

#include "gateway/merge/rank.hpp"
#include "gateway/search/answer.hpp"
#include "gateway/search/health/recent_notes.hpp"
#include "gateway/search/health/refusals.hpp"
#include "gateway/search/health/speed.hpp"
#include "gateway/search/health/statistics.hpp"
#include "lattice/planner/prepared_query.hpp"
#include "lattice/planner/tiers.hpp"

namespace latticegate::catalog {
class UnionCatalog;
}

namespace latticegate::search {

using Failures = std::map<std::string, Error>;  // By database.

/// The part of a request that decides how each database is asked.
struct Question {
    Question(std::shared_ptr<const lattice::Lattice> vocabulary, const Request& request);

    std::shared_ptr<const lattice::Lattice> lattice;
    lattice::PreparedQuery query;
    merge::Ranker ranker;
    lattice::Mapping mapping;
    bool filter, eager, tiers;
    std::size_t window, skipped;
    Arrangement arrangement;  // What the databases are to do of it. See pushed_down().
    /// The databases that have failed in the search that this one narrows or sorts. They start as
    /// failed, so that a click on a facet does not wait for them again.
    Failures failures;
};

struct Prepared {
    lattice::Plan plan;
    DatabasePlan report;
    /// The target cannot send the plan, as when a term has no encoding.
    std::optional<Error> failure;
    std::shared_ptr<const KnownSchema::View> schema;  // That it was made for.
    bool is_widened = false;  // The query is, whatever became of the narrowings.
    bool sends_narrowings = false;
};

/// Any thread may use it.
struct Backend {
    std::shared_ptr<const dbconf::Database> database;
    converters::Reader reader;
    std::shared_ptr<targets::Target> target;
    std::shared_ptr<KnownSchema> schema;
    Statistics* statistics = nullptr;
    std::string identity;  // See identity_of. Empty unless gateways share their state.
    // Set for a part of the union catalogue, which has a backend for each search.
    std::shared_ptr<const catalog::UnionCatalog> catalog;
    std::vector<std::string> scope;  // The sources that it may see.
    std::string version;             // Of the catalogue, when it was made.
    std::shared_ptr<SpeedMeter> meter = std::make_shared<SpeedMeter>();
    std::shared_ptr<RefusedHints> refused_hints = std::make_shared<RefusedHints>();
    /// The searches, by a hash of what was sent, that time has lately kept from being read as far
    /// as usual.
    std::shared_ptr<RecentNotes> hurried = std::make_shared<RecentNotes>();

    /// Whether it is an index of the gateway's own, which ranks, sorts, narrows and counts.
    [[nodiscard]] bool is_local() const { return traits_of(database->protocol).is_stored; }
    /// Whether it can put all its hits in this order, by the first key at least.
    [[nodiscard]] bool can_sort(const std::vector<merge::SortKey>&) const;
    /// Whether tiers may improve its records. They would spoil an order that it makes itself.
    [[nodiscard]] bool may_have_tiers(const Question&) const;

    /// As those of `reader`. A record that has a handle is read with its source's.
    [[nodiscard]] converters::Record read(std::string_view bytes, std::string_view handle) const;
    [[nodiscard]] converters::Evidence evidence(const converters::Record&) const;

    [[nodiscard]] Prepared prepare(const Question&) const;
    [[nodiscard]] Prepared prepare(const Question&, std::shared_ptr<const KnownSchema::View> known,
                                   bool may_narrow) const;
    /// Those that cannot be sent are left out.
    [[nodiscard]] lattice::Tiers plan_tiers(const Question&, const lattice::Schema&,
                                            bool may_narrow) const;
    [[nodiscard]] bool can_send(const lattice::NativeQuery&) const;
};

/// The part of an arrangement that changes what these databases are asked. A set lists its records
/// in any arrangement, but has fetched the right ones only for those with the same such part.
[[nodiscard]] Arrangement pushed_down(const Arrangement&,
                                      const std::vector<std::shared_ptr<const Backend>>&);

/// Differs after a harvest, and after a change to a file database.
[[nodiscard]] std::string versions_of(const std::vector<std::shared_ptr<const Backend>>&);

}  // namespace latticegate::search
