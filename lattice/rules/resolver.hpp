// Makes a parsed rule ready to run: binds its names, and checks that it can work.
#pragma once

#include <map>

#include "lattice/rules/rule_set.hpp"

namespace latticegate::rules {

struct Definitions {
    std::map<std::string, const Function*> functions;
    std::map<std::string, Value> tables;
};

/// Whether `function` is one of <, <=, == and the like.
[[nodiscard]] bool is_comparison(const Function& function);

/// Gives variables their slots and calls their functions, orders the head, and in rules for a
/// lattice replaces each name by its attribute's own. Adds a problem for each mistake.
void resolve(Rule&, const Definitions&, const LoadOptions&, Problems&);

}  // namespace latticegate::rules
