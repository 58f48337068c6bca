#include "lattice/planner/condition.hpp"

#include <algorithm>

namespace latticegate::lattice {

MappedCondition map_condition(const Lattice& lattice, const Schema& schema,
                              const SplitCondition& split, Aim aim) {
    const Condition& condition = *split.condition;
    MappedCondition mapped;
    const ClauseMaker clauses(lattice, schema, split, aim, mapped.notes);
    Fields usable;
    usable.reserve(schema.fields.size());
    for (const Field& field : schema.fields) {
        if (clauses.suits(field)) usable.push_back(&field);
    }
    bool has_field = false;
    const auto attempt = [&](const FieldChoice& choice) {
        if (choice.fields.empty()) return false;
        has_field = true;
        mapped.bound = clauses.on(choice.fields);
        if (!mapped.bound.sendable()) {
            mapped.notes.clear();
            return false;
        }
        mapped.operation = choice.operation;
        mapped.bound.narrower |= !choice.complete;
        mapped.bound.wider |= choice.operation == Operation::generalization;
        for (const Field* field : choice.fields) mapped.fields.push_back(field->name);
        return true;
    };

    const FieldChoice within = fields_within(lattice, usable, schema.covered, condition.attribute);
    const bool may_lose = aim == Aim::closest || aim == Aim::lower;
    if ((within.complete || may_lose) && attempt(within)) return mapped;
    if (aim != Aim::lower) {
        for (const AttributeId ancestor : lattice.above(condition.attribute)) {
            if (attempt(fields_above(lattice, usable, ancestor, condition.attribute)))
                return mapped;
        }
    }
    mapped.bound = no_bound(aim);
    if (has_field && aim != Aim::lower) {
        mapped.notes.emplace_back("no field can search for a term of this form");
    }
    return mapped;
}

MappedCondition map_condition(const Lattice& lattice, const Schema& schema,
                              const Condition& condition, Aim aim) {
    const SplitCondition split{&condition,
                               split_term(lattice, condition.attribute, condition.term.text)};
    return map_condition(lattice, schema, split, aim);
}

}  // namespace latticegate::lattice
