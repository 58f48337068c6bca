#include "dbconf/read/profile.hpp"

#include <fmt/format.h>

#include "base/settings.hpp"
#include "base/shipped.hpp"
#include "dbconf/read/protocols.hpp"
#include "dbconf/read/value_fields.hpp"

namespace latticegate::dbconf {
namespace {

namespace can = lattice::can;

std::vector<lattice::Field> profile_fields(Protocol protocol, const lattice::Lattice& lattice) {
    const std::string file = fmt::format("profiles/{}.toml", name_of(protocol));
    Problems problems;
    const Setting profile = Setting::parse(shipped_file(file).value(), file, problems);
    throw_if_any(problems);
    std::vector<lattice::Field> fields;
    for (const Setting& entry : profile.find("fields")->entries()) {
        const auto id = lattice.find(entry.text().value());
        if (!id) continue;
        fields.push_back(traits_of(protocol).holds_values ? value_field(lattice, entry.key(), *id)
                                                          : lattice::Field{entry.key(), *id});
    }
    return fields;
}

}  // namespace

lattice::Field file_field(const lattice::Lattice& lattice, lattice::AttributeId id) {
    lattice::Abilities abilities = lattice::text_abilities | can::stem | can::sound |
                                   can::left_truncation | can::masking | can::whole |
                                   can::anchoring | can::proximity;
    if (lattice[id].kind == lattice::Kind::date) abilities |= can::date | can::range;
    if (lattice[id].kind == lattice::Kind::number) abilities |= can::number | can::range;
    return {lattice[id].name, id, abilities};
}

lattice::Schema default_schema(Protocol protocol, const lattice::Lattice& lattice) {
    return definition_of(protocol).default_schema(protocol, lattice);
}

lattice::Schema shipped_profile(Protocol protocol, const lattice::Lattice& lattice) {
    return {.fields = profile_fields(protocol, lattice)};
}

lattice::Schema no_fields(Protocol /*protocol*/, const lattice::Lattice& /*lattice*/) { return {}; }

lattice::Schema every_attribute(Protocol /*protocol*/, const lattice::Lattice& lattice) {
    lattice::Schema schema;
    // A file's hits include records whose format cannot tell, and the filter marks those.
    schema.trusted = false;
    for (std::size_t i = 0; i < lattice.size(); ++i) {
        const auto id = static_cast<lattice::AttributeId>(i);
        if (!lattice[id].hidden) schema.fields.push_back(file_field(lattice, id));
    }
    return schema;
}

}  // namespace latticegate::dbconf
