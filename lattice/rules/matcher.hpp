// Finds every way in which the head of one rule holds of some facts.
#pragma once

#include "lattice/rules/facts.hpp"
#include "lattice/rules/rule.hpp"

namespace latticegate::rules {

struct Matching {
    const Rule* rule = nullptr;
    std::vector<Run> terminals;  // Sorted, with gaps between them.
    std::size_t size = 0;        // Terminals in all.
    std::vector<Value> slots;
    std::vector<std::size_t> listed;  // The slots that hold one item of a list.
    bool loose = false;               // A condition says more than the pattern that took it.
};

/// What one translation or plan has spent, and what went wrong in it.
struct Effort {
    Allowance allowance;
    std::vector<std::string> warnings;
    bool capped = false;

    /// Says each thing once, and no more than a screenful.
    void warn(const Rule&, std::string_view what);
};

/// With `ignore_absences`, every `not [...]` holds. A rule that would explode adds no matching, and
/// a warning.
void find_matchings(const Rule&, const Facts&, Effort&, std::vector<Matching>& out,
                    bool ignore_absences = false);

}  // namespace latticegate::rules
