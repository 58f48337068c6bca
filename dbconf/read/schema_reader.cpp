#include "dbconf/read/schema_reader.hpp"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "base/did_you_mean.hpp"
#include "base/lists.hpp"
#include "base/settings.hpp"
#include "dbconf/read/abilities.hpp"
#include "dbconf/read/field_name.hpp"
#include "dbconf/read/profile.hpp"
#include "dbconf/read/value_fields.hpp"

namespace latticegate::dbconf {
namespace {

using lattice::Abilities;
using lattice::AttributeId;
using lattice::Field;
namespace can = lattice::can;

std::vector<std::string> field_keys() {
    std::vector<std::string> keys{"attribute", "types", "except"};
    for (const NamedAbilities& feature : field_features) keys.emplace_back(feature.name);
    return keys;
}

Abilities read_types(const Setting& list) {
    std::vector<std::string> names;
    names.reserve(field_types.size());
    for (const NamedAbilities& type : field_types) names.emplace_back(type.name);
    if (list.items().empty()) list.complain(R"("types" is empty; write types = ["text"])");
    Abilities abilities = 0;
    for (const Setting* item : list.items()) {
        if (const auto chosen = item->choice(names)) abilities |= field_types[*chosen].abilities;
    }
    return abilities;
}

Abilities read_abilities(const Setting& entry, Abilities abilities) {
    if (const Setting* list = entry.find("types")) abilities = read_types(*list);
    for (const NamedAbilities& feature : field_features) {
        const Setting* setting = entry.find(feature.name);
        if (setting == nullptr) continue;
        abilities &= ~feature.abilities;
        if (setting->flag().value_or(false)) abilities |= feature.abilities;
    }
    return abilities;
}

/// TOML reads an unquoted dc.title = "title" as a table dc with a key title.
bool is_dotted_name(const Setting& entry) {
    if (entry.type() != Setting::Type::table || entry.entries().empty()) return false;
    if (entry.key().find_first_of(".=") != std::string::npos) return false;
    const auto keys = field_keys();
    return std::none_of(entry.entries().begin(), entry.entries().end(), [&](const Setting& inner) {
        return contains(keys, inner.key()) || !nearest(inner.key(), {"attribute"}).empty();
    });
}

void read_operators(const Setting& list, lattice::Schema& schema) {
    const std::array flags{&schema.has_and, &schema.has_or, &schema.has_not};
    for (bool* flag : flags) *flag = false;
    for (const Setting* item : list.items()) {
        if (const auto chosen = item->choice({"and", "or", "not"})) *flags[*chosen] = true;
    }
}

class FieldReader {
public:
    FieldReader(std::optional<Protocol> protocol, const lattice::Lattice* lattice,
                bool named_fields)
        : protocol_(protocol),
          stored_(protocol && traits_of(*protocol).is_stored),
          named_fields_(named_fields),
          lattice_(lattice) {}

    [[nodiscard]] std::optional<AttributeId> attribute(const Setting& setting) const {
        const auto name = setting.text();
        if (!name || lattice_ == nullptr) return std::nullopt;
        if (const auto id = lattice_->find(*name)) return id;
        // A column may hold what records have and queries cannot name, such as a link.
        if (const auto id = lattice_->find_any(*name); id && holds_values()) return id;
        setting.complain(
            fmt::format("unknown attribute \"{}\"{}", *name, suggestion(*name, lattice_->names())));
        return std::nullopt;
    }

    [[nodiscard]] std::vector<Field> fields(const Setting& table) const {
        if (table.type() == Setting::Type::table && table.entries().empty()) {
            table.complain("[fields] is empty; list a field, or remove it to use the defaults");
        }
        std::vector<Field> fields;
        for (const Setting& entry : table.entries()) {
            if (is_dotted_name(entry)) {
                for (const Setting& inner : entry.entries()) {
                    inner.complain(fmt::format("a name with a dot needs quotes; write \"{}.{}\" =",
                                               entry.key(), inner.key()));
                }
            } else if (auto field = read(entry)) {
                fields.push_back(std::move(*field));
            }
        }
        return fields;
    }

private:
    [[nodiscard]] bool holds_values() const {
        return protocol_ && traits_of(*protocol_).holds_values;
    }

    [[nodiscard]] std::optional<Field> read(const Setting& entry) const {
        check_name(entry);
        const auto id = attribute_of(entry);
        Field field{entry.key(), id.value_or(lattice::attr::top)};
        if (id && stored_) field = file_field(*lattice_, *id);
        if (id && holds_values()) field = value_field(*lattice_, entry.key(), *id);
        const Abilities offered = field.abilities;
        field.abilities = read_abilities(entry, offered);
        if (const Setting* list = entry.find("except")) field.except = exceptions(*list, id);
        if (!id) return std::nullopt;
        if (stored_) check_file_field(entry, field, offered);
        if (holds_values()) check_value_field(entry, field, offered);
        return field;
    }

    void check_name(const Setting& entry) const {
        if (!protocol_ || (lattice_ == nullptr && stored_)) return;
        if (named_fields_ && is_use_name(entry.key())) return;
        const auto& names = lattice_ != nullptr ? *lattice_ : *lattice::Lattice::standard();
        if (auto reason = why_bad_field_name(entry.key(), *protocol_, names))
            entry.complain(*reason);
    }

    [[nodiscard]] std::optional<AttributeId> attribute_of(const Setting& entry) const {
        if (entry.type() != Setting::Type::table) return attribute(entry);
        entry.allow_only(field_keys());
        if (const Setting* name = entry.find("attribute")) return attribute(*name);
        entry.complain(fmt::format(
            R"(field "{}" has no attribute; add one, as in attribute = "title")", entry.key()));
        return std::nullopt;
    }

    [[nodiscard]] std::vector<AttributeId> exceptions(const Setting& list,
                                                      std::optional<AttributeId> parent) const {
        std::vector<AttributeId> ids;
        for (const Setting* item : list.items()) {
            const auto id = attribute(*item);
            if (!id || !parent) continue;
            if (*id == *parent || !lattice_->covers(*parent, *id)) {
                item->complain(fmt::format(R"("{}" does not lie below "{}"; remove it from except)",
                                           (*lattice_)[*id].name, (*lattice_)[*parent].name));
            }
            ids.push_back(*id);
        }
        return ids;
    }

    static void check_value_field(const Setting& entry, const Field& field, Abilities offered) {
        if ((field.abilities & ~(offered | can::number | can::date | can::range)) == 0) return;
        entry.complain(fmt::format(
            "\"{}\" is searched with patterns, which do words, phrases, truncation and ranges; "
            "remove what else it is said to do",
            field.name));
    }

    void check_file_field(const Setting& entry, const Field& field, Abilities offered) const {
        if (lattice_->find(entry.key()).value_or(field.attribute) != field.attribute) {
            entry.complain(
                fmt::format(R"(a field of a file has the name of its attribute; write {0} = "{0}")",
                            field.name));
        }
        if (!field.except.empty()) {
            entry.complain("a field of a file holds all below its attribute; remove \"except\"");
        }
        if ((field.abilities & can::range) != 0 && (offered & can::range) == 0) {
            entry.complain(fmt::format(
                "\"{}\" holds no dates or numbers, so a file has no ranges on it; make it text",
                field.name));
        }
    }

    std::optional<Protocol> protocol_;
    bool stored_;
    bool named_fields_;
    const lattice::Lattice* lattice_;
};

}  // namespace

lattice::Schema read_schema(const Setting& root, std::optional<Protocol> protocol,
                            const lattice::Lattice* lattice) {
    lattice::Schema schema;
    if (protocol && lattice != nullptr) schema = default_schema(*protocol, *lattice);
    const Setting* named = root.find("named_fields");
    const FieldReader reader(protocol, lattice, named != nullptr && named->flag() == true);
    if (const Setting* table = root.find("fields")) schema.fields = reader.fields(*table);
    if (const Setting* list = root.find("operators")) read_operators(*list, schema);
    if (const Setting* trusted = root.find("trusted")) {
        schema.trusted = trusted->flag().value_or(schema.trusted);
    }
    if (const Setting* list = root.find("covered")) {
        for (const Setting* item : list->items()) {
            if (const auto id = reader.attribute(*item)) schema.covered.set(*id);
        }
    }
    return schema;
}

}  // namespace latticegate::dbconf
