// One configured database, ready to be planned for and asked.
#pragma once

#include <memory>

#include "gateway/merge/rank.hpp"
#include "gateway/search/answer.hpp"
#include "gateway/search/health/refusals.hpp"
#include "gateway/search/health/statistics.hpp"
#include "lattice/planner/prepared_query.hpp"

namespace latticegate::catalog {
class UnionCatalog;
}

namespace latticegate::search {

/// The part of a request that decides how each database is asked.
struct Question {
    Question(std::shared_ptr<const lattice::Lattice> vocabulary, const Request& request);

    std::shared_ptr<const lattice::Lattice> lattice;
    lattice::PreparedQuery query;
    merge::Ranker ranker;
    lattice::Mapping mapping;
    bool filter, eager;
    std::size_t window, skipped;
};

struct Prepared {
    lattice::Plan plan;
    DatabasePlan report;
    /// The target cannot send the plan, as when a term has no encoding.
    std::optional<Error> failure;
    std::shared_ptr<const KnownSchema::View> schema;  // That it was made for.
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

    /// As those of `reader`. A record that has a handle is read with its source's.
    [[nodiscard]] converters::Record read(std::string_view bytes, std::string_view handle) const;
    [[nodiscard]] converters::Evidence evidence(const converters::Record&) const;

    [[nodiscard]] Prepared prepare(const Question&) const;
    [[nodiscard]] Prepared prepare(const Question&,
                                   std::shared_ptr<const KnownSchema::View> known) const;
};

/// Differs after a harvest, and after a change to a file database.
[[nodiscard]] std::string versions_of(const std::vector<std::shared_ptr<const Backend>>&);

}  // namespace latticegate::search
