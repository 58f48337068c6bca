// Chooses the database fields that stand in for one lattice attribute.
#pragma once

#include <vector>

#include "lattice/plan.hpp"
#include "lattice/schema.hpp"

namespace latticegate::lattice {

using Fields = std::vector<const Field*>;

struct FieldChoice {
    Operation operation = Operation::ignorance;
    Fields fields;          // Searched with OR.
    bool complete = false;  // They hold all that the attribute stands for.
};

/// Equality or else specialization: the topmost of `usable` at or below the attribute.
[[nodiscard]] FieldChoice fields_within(const Lattice&, const Fields& usable,
                                        const AttributeSet& covered, AttributeId);

/// Generalization: the fields of `ancestor` among `usable`, if they hold all of the attribute.
[[nodiscard]] FieldChoice fields_above(const Lattice&, const Fields& usable, AttributeId ancestor,
                                       AttributeId);

}  // namespace latticegate::lattice
