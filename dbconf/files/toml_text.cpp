#include "dbconf/files/toml_text.hpp"

#include <fmt/core.h>

#include "base/utf8.hpp"
#include "converters/writer.hpp"
#include "dbconf/read/abilities.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf {

std::string toml_string(std::string_view text) {
    std::string quoted = "\"";
    split_plain(
        text, R"("\)", [&](std::string_view run) { quoted += run; },
        [&](const Character& c) {
            if (c.code == '"' || c.code == '\\') quoted += '\\';
            if (is_control(c.code)) {
                quoted += fmt::format("\\u{:04X}", static_cast<unsigned>(c.code));
            } else {
                quoted += c.utf8;
            }
        });
    return quoted + '"';
}

std::string toml_key(std::string_view name) {
    return is_made_of(name, "_-") ? std::string(name) : toml_string(name);
}

std::string toml_list(const std::vector<std::string>& items) {
    std::string list = "[";
    for (const std::string& item : items) {
        if (list.size() > 1) list += ", ";
        list += toml_string(item);
    }
    return list + ']';
}

std::string toml_comment(std::string_view text) { return "# " + printable(text); }

std::string field_entry(const lattice::Field& field, const lattice::Lattice& lattice) {
    std::vector<std::string> types;
    lattice::Abilities implied = 0;
    for (const NamedAbilities& type : field_types) {
        if ((field.abilities & type.abilities & ~(word_features | lattice::can::range)) == 0)
            continue;
        types.emplace_back(type.name);
        implied |= type.abilities;
    }
    std::string more;
    if (types.empty()) implied = lattice::text_abilities;
    if (implied != lattice::text_abilities) more = ", types = " + toml_list(types);
    for (const NamedAbilities& feature : field_features) {
        if (((field.abilities ^ implied) & feature.abilities) == 0) continue;
        more += fmt::format(", {} = {}", feature.name, (field.abilities & feature.abilities) != 0);
    }
    std::vector<std::string> except;
    except.reserve(field.except.size());
    for (const lattice::AttributeId id : field.except) except.push_back(lattice[id].name);
    if (!except.empty()) more += ", except = " + toml_list(except);

    const std::string attribute = toml_string(lattice[field.attribute].name);
    if (more.empty()) return fmt::format("{} = {}", toml_key(field.name), attribute);
    return fmt::format("{} = {{ attribute = {}{} }}", toml_key(field.name), attribute, more);
}

}  // namespace latticegate::dbconf
