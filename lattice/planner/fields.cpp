#include "lattice/planner/fields.hpp"

#include <algorithm>

namespace latticegate::lattice {
namespace {

/// The attributes of which the field may have values.
AttributeSet reach_of(const Lattice& lattice, const Field& field) {
    AttributeSet held = lattice.at_or_below(field.attribute);
    for (const AttributeId excepted : field.except) held &= ~lattice.at_or_below(excepted);
    return held;
}

/// The attributes of which it has every value, with any other fields of its attribute.
AttributeSet held_by(const Lattice& lattice, const Field& field) {
    return field.partial ? AttributeSet() : reach_of(lattice, field);
}

}  // namespace

FieldChoice fields_within(const Lattice& lattice, const Fields& usable, const AttributeSet& covered,
                          AttributeId attribute) {
    Fields inside;
    for (const Field* field : usable) {
        if (lattice.covers(attribute, field->attribute)) inside.push_back(field);
    }
    FieldChoice choice;
    AttributeSet held;
    for (const Field* field : inside) {
        const AttributeSet own = reach_of(lattice, *field);
        const auto makes_it_redundant = [&](const Field* other) {
            return other->attribute != field->attribute &&
                   lattice.covers(other->attribute, field->attribute) &&
                   (own & ~held_by(lattice, *other)).none();
        };
        if (std::any_of(inside.begin(), inside.end(), makes_it_redundant)) continue;
        choice.fields.push_back(field);
        held |= held_by(lattice, *field);
        if (field->attribute == attribute) choice.operation = Operation::equality;
    }
    if (choice.fields.empty()) return choice;
    if (choice.operation != Operation::equality) choice.operation = Operation::specialization;
    const AttributeSet& wanted = lattice.at_or_below(attribute);
    for (std::size_t id = 0; covered.any() && id < lattice.size(); ++id) {
        if (covered[id] && wanted[id]) held |= lattice.at_or_below(static_cast<AttributeId>(id));
    }
    choice.complete = (wanted & ~held).none();
    return choice;
}

FieldChoice fields_above(const Lattice& lattice, const Fields& usable, AttributeId ancestor,
                         AttributeId attribute) {
    FieldChoice choice{.operation = Operation::generalization, .complete = true};
    AttributeSet held;
    for (const Field* field : usable) {
        if (field->attribute != ancestor) continue;
        choice.fields.push_back(field);
        held |= held_by(lattice, *field);
    }
    return (lattice.at_or_below(attribute) & ~held).none() ? choice : FieldChoice{};
}

}  // namespace latticegate::lattice
