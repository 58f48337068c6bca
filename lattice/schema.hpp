// What one database can search: its fields, their place in the lattice, and their abilities.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lattice/attribute.hpp"

namespace latticegate::lattice {

/// Bits of Field::abilities.
namespace can {
enum Ability : std::uint16_t {
    // From a field's types.
    text = 1U << 0U,   // Compares plain words.
    stem = 1U << 1U,   // Compares stems: on request if it has `text` too, else always.
    sound = 1U << 2U,  // Likewise for soundex.
    number = 1U << 3U,
    date = 1U << 4U,
    // From its features.
    phrase = 1U << 5U,
    right_truncation = 1U << 6U,  // ab*
    left_truncation = 1U << 7U,   // *ab; with right_truncation, *ab* too.
    masking = 1U << 8U,           // a*b and a?b
    whole = 1U << 9U,
    anchoring = 1U << 10U,
    proximity = 1U << 11U,
    range = 1U << 12U,
};
}  // namespace can
using Abilities = std::uint16_t;

/// What a field can do unless its description says otherwise.
inline constexpr Abilities text_abilities = can::text | can::phrase | can::right_truncation;

struct Field {
    std::string name;  // Native: "1=4", "dc.title".
    AttributeId attribute = attr::top;
    Abilities abilities = text_abilities;  // Numeric and date fields have can::range by default.
    std::vector<AttributeId> except;       // What lies below `attribute` and is not in the field.
    bool partial = false;  // It shared its attribute with a field that the database refused.
};

/// What a database has turned out not to do, whatever its description says.
struct Refusal {
    static constexpr Abilities whole_field = 0xFFFF;

    std::string field;  // Empty for an operator.
    Abilities abilities = 0;
    bool of_not = false, of_or = false, of_words_together = false;

    bool operator==(const Refusal&) const = default;
};

struct Schema {
    std::vector<Field> fields;
    AttributeSet covered;  // Declared to hold nothing but what the fields below them hold.
    bool has_and = true;
    bool has_or = true;
    bool has_not = true;
    bool words_together = false;    // Takes several words in one term to mean all of them.
    bool trusted = true;            // If not, the filter checks even what was answered exactly.
    std::vector<Refusal> refusals;  // Already taken out of the above.
};

[[nodiscard]] Schema without(Schema, const Refusal&);
/// The field that a rule names. One that the description does not list is taken to do what the rule
/// asks. Nothing if the database refused it.
[[nodiscard]] std::optional<Field> native_field(const Schema&, const std::string& name);

}  // namespace latticegate::lattice
