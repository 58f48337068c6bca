#include "lattice/schema.hpp"

#include <algorithm>

namespace latticegate::lattice {

Schema without(Schema schema, const Refusal& refusal) {
    schema.refusals.push_back(refusal);
    schema.has_not &= !refusal.of_not;
    schema.has_or &= !refusal.of_or;
    schema.words_together &= !refusal.of_words_together;
    const auto field = std::find_if(schema.fields.begin(), schema.fields.end(),
                                    [&](const Field& one) { return one.name == refusal.field; });
    if (field == schema.fields.end()) return schema;
    if (refusal.abilities != Refusal::whole_field) {
        field->abilities &= ~refusal.abilities;
        return schema;
    }
    // What the fields were said to hold together no longer holds.
    const AttributeId attribute = field->attribute;
    schema.fields.erase(field);
    schema.covered.reset();
    for (Field& other : schema.fields) other.partial |= other.attribute == attribute;
    return schema;
}

std::optional<Field> native_field(const Schema& schema, const std::string& name) {
    for (const Field& field : schema.fields) {
        if (field.name == name) return field;
    }
    Field field{name, attr::top, text_abilities | can::whole | can::range};
    for (const Refusal& refusal : schema.refusals) {
        if (refusal.field != name) continue;
        if (refusal.abilities == Refusal::whole_field) return std::nullopt;
        field.abilities &= ~refusal.abilities;
    }
    return field;
}

}  // namespace latticegate::lattice
