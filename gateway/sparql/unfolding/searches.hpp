// Fits the condition on a subject to what catalogues are good at.
#pragma once

#include "lattice/query.hpp"

namespace latticegate::sparql {

inline constexpr std::size_t most_searches = 32, most_named_records = 50;  // For one query.

struct RecordSearch {
    lattice::Query query;  // An upper bound.
    /// To be sent too if `query` finds more than can be fetched. It may lose answers, and it has a
    /// better chance of finding them among the first.
    std::optional<lattice::Query> narrower;

    bool operator==(const RecordSearch&) const = default;
};

/// Adds searches that together find all that the condition does, none too large for a catalogue.
/// None is added twice.
void add_searches(const lattice::Query& condition, std::vector<RecordSearch>&);

/// Whether it asks for more than a year, a language or the like.
[[nodiscard]] bool is_selective(const lattice::Lattice&, const lattice::Query&);

}  // namespace latticegate::sparql
