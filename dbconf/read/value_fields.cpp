#include "dbconf/read/value_fields.hpp"

#include <algorithm>

#include "base/settings.hpp"
#include "converters/attribute_record.hpp"

namespace latticegate::dbconf {

namespace attr = lattice::attr;
namespace can = lattice::can;

lattice::Field value_field(const lattice::Lattice& lattice, std::string name,
                           lattice::AttributeId id) {
    lattice::Abilities abilities = lattice::text_abilities | can::left_truncation;
    // A record has a part or a code of what is stored for these, so the wholes would differ.
    const bool is_coded = id == attr::language || id == attr::format;
    if (lattice[id].kind == lattice::Kind::text && !is_coded) abilities |= can::whole;
    if (lattice[id].kind == lattice::Kind::date) abilities |= can::date | can::range;
    if (lattice[id].kind == lattice::Kind::number) abilities |= can::number | can::range;
    return {std::move(name), id, abilities};
}

void add_id_field(std::string name, const lattice::Lattice& lattice, lattice::Schema& schema) {
    const auto is_id = [](const lattice::Field& field) {
        return field.attribute == attr::record_id;
    };
    if (std::none_of(schema.fields.begin(), schema.fields.end(), is_id)) {
        schema.fields.push_back(value_field(lattice, std::move(name), attr::record_id));
    }
}

void read_as_values(const Setting& root, const lattice::Lattice& lattice, Database& database) {
    if (root.find("trusted") == nullptr) database.schema.trusted = false;
    lattice::AttributeSet complete;
    for (const lattice::Field& field : database.schema.fields) complete.set(field.attribute);
    database.reading.custom = std::make_shared<const converters::CustomFormat>(
        converters::attribute_format(std::make_shared<const lattice::Lattice>(lattice), complete));
}

}  // namespace latticegate::dbconf
