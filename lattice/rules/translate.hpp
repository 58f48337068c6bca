// Translates one tree of data into another by rules.
#pragma once

#include "lattice/rules/rule_set.hpp"

namespace latticegate::rules {

struct Translated {
    Value tree;                         // Always a tree; a name emitted twice holds a list.
    std::vector<std::string> warnings;  // Each matching that was lost, and why.
    std::vector<std::string> unused;    // The paths of the values that no rule took.
    bool capped = false;                // Some rule had too many matchings, as a warning says.
};

/// `source` must be a tree.
[[nodiscard]] Translated translate(const RuleSet&, const Value& source);

}  // namespace latticegate::rules
