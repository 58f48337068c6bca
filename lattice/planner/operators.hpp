// Rewrites a native query for a database that lacks AND or OR.
#pragma once

#include <vector>

#include "lattice/query.hpp"
#include "lattice/schema.hpp"

namespace latticegate::lattice {

inline constexpr std::size_t max_searches = 32;

struct Searches {
    std::vector<NativeQuery> queries;  // Their union stands in for the query.
    bool wider = false;
    bool narrower = false;
};

/// An OR becomes several searches, at most max_searches of them; an AND keeps one side.
[[nodiscard]] Searches fit_operators(const Schema&, const NativeQuery&);

}  // namespace latticegate::lattice
