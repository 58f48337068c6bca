// What a front end asks of a search, and what it gets back.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "base/error.hpp"
#include "converters/writer.hpp"
#include "gateway/merge/facets.hpp"
#include "gateway/merge/sort.hpp"
#include "gateway/net/runtime.hpp"
#include "lattice/plan.hpp"

namespace latticegate::search {

inline constexpr std::size_t max_page_size = 1000;
inline constexpr std::size_t whole_for_sorting = 1000;

/// Which of a search's results are listed, and in what order. Changing it fetches nothing again.
struct Arrangement {
    std::vector<merge::SortKey> sort;          // None: by relevance.
    std::vector<merge::Narrowing> narrowings;  // All must hold.
};

/// How long an answer waits for the databases.
enum class Wait : std::uint8_t {
    page,  // Until the page is full, fetching as many rounds as that takes.
    // The rest list what the first round has brought, fetch no other, and fix no position.
    round,   // Until every database has answered.
    record,  // Until there is a result, or every database has answered.
    none,
};

struct Answer;

struct Request {
    lattice::Query query;
    std::vector<std::string> databases;  // Ids and groups. None: all.
    lattice::Mapping mapping = lattice::Mapping::closest;
    bool filter = true;
    std::size_t window = 0;   // Records a round from each database. 0: as each is configured.
    std::size_t skipped = 0;  // Hits to pass over in each database.
    bool eager = false;       // Records are merged as they arrive, and so in no fixed order.
    std::string attempt;      // Searches that differ in it share no result set.

    std::size_t start = 1;
    std::size_t count = 10;  // Clamped to max_page_size. 0 asks only for the total.
    Arrangement arrangement;
    std::size_t facet_values = 0;  // The most for each facet. 0: no facets are counted.
    bool explained = false;        // Results say why they were merged, and link other editions.
    /// A search with no more hits than this is fetched whole before it is answered. A sorted one is
    /// in any case, up to whole_for_sorting.
    std::size_t whole_up_to = 0;
    Wait wait = Wait::page;
    bool revive = true;  // A first page asks the databases that failed again.
    net::Deadline deadline = net::Deadline::max();  // Counts if it is before the configured one.
    /// After this long, answer with what has arrived. Unset: as configured. 0: wait for all.
    std::optional<std::chrono::milliseconds> soft_deadline;
    std::stop_token stop;  // The client has left.
    /// May be unset. Gets the page as it would be now, at the start and when databases have
    /// answered, before the answer itself. Nothing in it is fixed.
    std::function<void(const Answer&)> preview;
};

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

/// How one database is asked.
struct DatabasePlan {
    std::string id;
    std::string title;
    lattice::Fidelity fidelity = lattice::Fidelity::skipped;
    std::string sent;
    std::vector<lattice::ConditionReport> conditions;
    std::vector<lattice::RuleReport> rules;
    std::vector<std::string> notes;
};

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
};

/// Why a page that is not the last has fewer results than were asked for.
enum class Shortfall : std::uint8_t { none, deadline, budget };
[[nodiscard]] std::string_view name_of(Shortfall);

struct FacetCounts {
    merge::Facet facet;
    std::vector<merge::FacetValue> values;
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
    std::vector<FacetCounts> facets;        // Of the clusters so far: of all, if total_is_exact.
    std::size_t clusters = 0;               // So far, within the narrowing.
    std::vector<DatabaseReport> databases;  // Sorted by id.

    /// False when every database failed or was skipped: then `total` is no count.
    [[nodiscard]] bool any_answered() const;
};

}  // namespace latticegate::search
