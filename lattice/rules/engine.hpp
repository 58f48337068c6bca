// Algorithm 1 of Chang and García-Molina, "Conjunctive Constraint Mapping for Data Translation":
// of all matchings, those that no strictly larger one contains emit their constraints.
#pragma once

#include <functional>

#include "lattice/rules/matcher.hpp"

namespace latticegate::rules {

struct Label {
    std::string name;
    std::int64_t index = 0;  // From 1; 0 if none is given.
    bool spread = false;     // A range: the items of the value take the positions from `index` on.
};

struct Emission {
    std::vector<Label> path;
    bool quoted = false;
    std::string relation;  // Empty if none is written.
    Value value;
    bool listed = false;  // The value is one item of a list, handed on unchanged.
};
using Emissions = std::vector<std::vector<Emission>>;  // An OR of ANDs.

/// Takes what a matching emits, and returns whether it could use that. May throw FunctionError.
using Accept = std::function<bool(const Matching&, const Emissions&)>;

/// Larger matchings come first. One whose functions fail, or whose emission is not accepted, is as
/// if it had never matched: it suppresses nothing.
void fire(std::vector<Matching>&, const Facts&, Effort&, const Accept&);

}  // namespace latticegate::rules
