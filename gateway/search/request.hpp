// What a front end asks of a search.
#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <stop_token>
#include <string>
#include <vector>

#include "gateway/merge/facets.hpp"
#include "gateway/merge/sort.hpp"
#include "gateway/net/runtime.hpp"
#include "lattice/plan.hpp"
#include "lattice/query.hpp"

namespace latticegate::search {

inline constexpr std::size_t max_page_size = 1000;
inline constexpr std::size_t whole_for_sorting = 1000;

/// Which of a search's results are listed, and in what order. The part that databases can do
/// themselves makes a search of its own; see pushed_down().
struct Arrangement {
    std::vector<merge::SortKey> sort;          // None: by relevance.
    std::vector<merge::Narrowing> narrowings;  // All must hold.

    bool operator==(const Arrangement&) const = default;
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
    /// If not 0, the first round brings just so many records from each database, whatever the page.
    std::size_t window = 0;
    bool tiers = true;        // Without them, a server's records are its first hits.
    std::size_t skipped = 0;  // Hits to pass over in each database.
    bool eager = false;       // Records are merged as they arrive, and so in no fixed order.
    std::string attempt;      // Searches that differ in it share no result set.

    std::size_t start = 1;
    std::size_t count = 10;  // Clamped to max_page_size. 0 asks only for the total.
    Arrangement arrangement;
    std::size_t facet_values = 0;      // The most for each facet. 0: no facets are counted.
    bool facets_are_optional = false;  // A count reads no records for their sake.
    bool prepares_page =
        false;  // A count reads the records of a first page, and fixes no position.
    /// As many are counted by the databases that can, for the facets of a later request.
    std::size_t counted_values = 0;
    bool explained = false;  // Results say why they were merged, and link other editions.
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
    /// The answer is written by a user's stylesheet, so it is handed over in the lane for output.
    bool runs_stylesheet = false;
};

}  // namespace latticegate::search
