// Plans a search with a large query away from the I/O threads.
#pragma once

#include "gateway/search/results/result_set.hpp"

namespace latticegate::search {

/// Whether planning may take more than a few milliseconds. Its cost grows with the number of
/// databases, and faster than the query: 8 KB for 20 databases take up to a second.
[[nodiscard]] bool has_large_plans(const lattice::Lattice&, const Request&, std::size_t databases);

/// Plans the set in the lane for planning. Searches there take turns, a database at a time, so a
/// very large one does not keep the others waiting. Calls `done` once, on an I/O thread, by the
/// request's deadline: with nothing if the set is planned, else with the answer to give instead.
void plan_in_lane(net::Runtime&, std::shared_ptr<ResultSet>, const Request&,
                  std::function<void(std::optional<Answer>)> done);

}  // namespace latticegate::search
