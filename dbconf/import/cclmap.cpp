#include "dbconf/import/cclmap.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "base/split.hpp"
#include "dbconf/read/field_name.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/suggest/suggestions.hpp"

namespace latticegate::dbconf::pazpar2 {
namespace {

using lattice::AttributeId;
using lattice::Lattice;
namespace can = lattice::can;

/// Bib-1's attribute types, which CCL also writes as these letters.
enum Type : std::uint8_t { use = 1, relation, position, structure, truncation, completeness };
constexpr std::string_view type_letters = "urpstc";

constexpr auto usual_qualifiers = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"term", "keywords"},
    {"ti", "title"},
    {"au", "initiator"},
    {"su", "subject-descriptor"},
    {"date", "publication-date"},
    {"jt", "journal-title"},
});

struct Definition {
    std::string use;
    std::map<int, int> fixed;  // The other attributes that go with every term.
    lattice::Abilities abilities = can::phrase;
    std::string objection;  // Why it can be no field.
};

/// The letters for structure only say how words are joined, which the planner decides.
lattice::Abilities ability_of(int type, std::string_view letter) {
    if (type == relation) return letter == "o" || letter == "r" ? can::range : 0;
    if (type != truncation) return 0;
    if (letter == "r") return can::right_truncation;
    if (letter == "l") return can::left_truncation;
    if (letter == "b") return can::left_truncation | can::right_truncation;
    return letter == "x" || letter == "z" ? can::masking | can::right_truncation : 0;
}

void read_pair(std::string_view pair, Definition& definition) {
    const std::size_t equals = pair.find('=');
    if (equals == std::string_view::npos) {
        definition.objection = "it stands for other qualifiers, which the lattice combines itself";
        return;
    }
    std::string name = ascii_lower(pair.substr(0, equals));
    for (const std::string_view set : {"bib-1,", "bib1,"}) {
        if (name.starts_with(set)) name.erase(0, set.size());
    }
    const std::size_t letter = name.size() == 1 ? type_letters.find(name) : std::string::npos;
    const int type = letter != std::string::npos ? static_cast<int>(letter) + 1
                                                 : parse_natural(name).value_or(0);
    const std::string_view values = pair.substr(equals + 1);
    if (type == 0) {
        definition.objection = fmt::format("\"{}\" is no attribute of Bib-1", pair);
    } else if (type == use) {
        definition.use = values;
    } else if (const auto number = parse_natural(values)) {
        definition.fixed[type] = *number;
    } else {
        for (const std::string_view value : split_list(values, ","))
            definition.abilities |= ability_of(type, value);
    }
}

/// What the server says that the index holds counts before what the qualifier calls it.
std::optional<AttributeId> attribute_of(std::string_view qualifier, const std::string& index,
                                        const Lattice& lattice, std::vector<std::string>& notes) {
    constexpr double least_confidence = 0.6;
    const auto number = parse_natural(index);
    const bool has_prefix = index.find('.') != std::string::npos;
    if (const auto id = number ? lattice.find_bib1(*number) : std::nullopt) return id;
    if (const auto id = has_prefix ? lattice.find(index) : std::nullopt) return id;
    for (const auto& [usual, name] : usual_qualifiers) {
        if (equal_ignoring_case(usual, qualifier)) return lattice.find(name);
    }
    if (const auto id = lattice.find(qualifier)) return id;
    const auto likely =
        suggest_attributes(lattice, {number ? "" : index, std::string(qualifier)}, 1);
    if (likely.empty() || likely.front().confidence < least_confidence) return std::nullopt;
    notes.push_back(fmt::format("its attribute \"{}\" is a guess: {}",
                                lattice[likely.front().attribute].name, likely.front().reason));
    return likely.front().attribute;
}

std::string native_name(const Definition& definition, const lattice::Attribute& attribute,
                        Protocol protocol, std::vector<std::string>& notes) {
    constexpr int no_truncation = 100;
    std::string name = protocol == Protocol::z3950 ? "1=" + definition.use : definition.use;
    if (protocol == Protocol::sru && parse_natural(name) && !attribute.cql.empty()) {
        name = attribute.cql.front();
        notes.push_back(fmt::format("SRU has no use attribute {}, so the index {} is assumed",
                                    definition.use, name));
    }
    for (const auto& [type, value] : definition.fixed) {
        if (protocol == Protocol::z3950 && (type != truncation || value == no_truncation)) {
            name += fmt::format(" {}={}", type, value);
        } else {
            notes.push_back(fmt::format("its attribute {}={} is not sent", type, value));
        }
    }
    return name;
}

lattice::Abilities abilities_of(const Definition& definition, lattice::Kind kind) {
    if (kind == lattice::Kind::date || kind == lattice::Kind::number)
        return can::number | (definition.abilities & can::range);
    return can::text | (definition.abilities & ~can::range);
}

}  // namespace

MappedQualifier map_qualifier(std::string_view qualifier, std::string_view written,
                              Protocol protocol, const Lattice& lattice) {
    const auto left_out = [](const std::string& cause) {
        return MappedQualifier{std::nullopt, {"left out, as " + cause}};
    };
    if (qualifier.starts_with('@')) return left_out("it is a directive for the CCL parser");
    Definition definition;
    for (const std::string_view pair : split_list(written, " \t\n")) read_pair(pair, definition);
    if (!definition.objection.empty()) return left_out(definition.objection);
    if (definition.use.empty() && qualifier != "term") return left_out("it names no index");
    MappedQualifier mapped;
    if (definition.use.empty()) {
        definition.use = protocol == Protocol::z3950 ? "1016" : "cql.serverChoice";
        if (protocol == Protocol::z3950) mapped.notes.emplace_back("use attribute 1016 is assumed");
    }
    const auto id = attribute_of(qualifier, definition.use, lattice, mapped.notes);
    if (!id) return left_out("no attribute is known for it; add it to [fields] yourself");
    const lattice::Attribute& attribute = lattice[*id];
    const auto complete = definition.fixed.find(completeness);
    if (attribute.kind == lattice::Kind::text && complete != definition.fixed.end() &&
        complete->second > 1) {
        return left_out("it finds only whole values, and a field must find words");
    }
    const std::string name = native_name(definition, attribute, protocol, mapped.notes);
    if (const auto reason = why_bad_field_name(name, protocol, lattice)) return left_out(*reason);
    mapped.field = {name, *id, abilities_of(definition, attribute.kind)};
    return mapped;
}

}  // namespace latticegate::dbconf::pazpar2
