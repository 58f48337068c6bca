// Answers a SPARQL query from the catalogues: unfolds it, searches, and evaluates it on the
// records.
#pragma once

#include "gateway/search/gateway.hpp"
#include "gateway/sparql/results.hpp"
#include "gateway/sparql/unfolding/unfold.hpp"

namespace latticegate::sparql {

struct SparqlRequest {
    std::string query;
    std::vector<std::string> databases;  // Ids and groups. None: all.
    lattice::Mapping mapping = lattice::Mapping::complete;
    /// Where the client reached the gateway. It counts unless `base_url` is configured; if it is
    /// empty, the address that the gateway listens on does.
    std::string origin;
    std::stop_token stop;
};

/// A query that has been accepted. Any thread may use it.
struct Prepared {
    search::Gateway gateway;
    SparqlRequest request;
    std::shared_ptr<const Vocabularies> vocabularies;
    RecordIris iris;
    Query query;
    Unfolding unfolding;
    bool gives_whole_graph = false;  // Of its records, whatever the query selects.
};

[[nodiscard]] RecordIris record_iris(const dbconf::Config&, const std::string& origin);

/// Uses no network, but may take too long for an I/O thread. Throws Error.
[[nodiscard]] Prepared prepare(const search::Gateway&, SparqlRequest);
/// For all that is said of the record with this id. The request's query is ignored.
[[nodiscard]] Prepared prepare_description(const search::Gateway&, SparqlRequest,
                                           std::string_view id);

/// A reason why solutions may be missing.
struct Gap {
    enum class Kind : std::uint8_t {
        failed,
        truncated,    // More records match than were fetched.
        approximate,  // The search that was sent may not find them all.
        skipped,      // The database cannot search for that, and was not asked.
    };

    Kind kind = Kind::failed;
    std::string database;  // Empty if it concerns no one database.
    std::string message;

    [[nodiscard]] std::string text() const;
    bool operator==(const Gap&) const = default;
};
[[nodiscard]] std::string_view name_of(Gap::Kind);

struct Outcome {
    /// There are no results. Fault::unavailable: no database answered.
    std::optional<Error> failure;
    Results results;
    std::size_t records = 0;  // That the query was evaluated on.
    std::vector<Gap> gaps;
    std::vector<std::string> notes;
};

/// Calls `done` once, on a blocking thread. The outcome's terms last until that returns.
void answer(Prepared, std::function<void(const Outcome&)> done);

/// One step of the unfolding, for people.
struct PlannedSearch {
    std::string subject;
    std::size_t stage = 0;
    std::string for_each;  // The variable whose values it waits for, if any: "?name".
    std::string query;     // In CQL.
    std::vector<search::DatabasePlan> databases;
};
[[nodiscard]] std::vector<PlannedSearch> plan(const Prepared&);

}  // namespace latticegate::sparql
