// How many more ways there are to browse the union than its sources one by one.
#pragma once

#include <span>

#include "gateway/catalog/union/union_state.hpp"

namespace latticegate::catalog {

/// One dimension as one source has it.
struct Reach {
    std::size_t levels = 0;  // Down to which its records have values.
    bool offered = true;     // The source could be browsed so by itself.
};

struct Hierarchy {
    std::vector<Reach> sources;  // In the same order for every dimension.
    bool per_database = false;   // The union has each source's hierarchy, not one for all.
};

/// A path takes some dimensions in some order, and goes down each to some level.
[[nodiscard]] KnowledgeGain knowledge_gain(std::span<const Hierarchy> dimensions);

}  // namespace latticegate::catalog
