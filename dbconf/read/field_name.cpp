#include "dbconf/read/field_name.hpp"

#include <set>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/npos.hpp"
#include "base/parse_number.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/protocols.hpp"

namespace latticegate::dbconf {
namespace {

using lattice::Lattice;

bool is_use_value(std::string_view value) {
    if (value.find_first_not_of("-0123456789") == npos) return parse_natural(value).has_value();
    return is_made_of(value, "-_./:@");
}

/// TYPE=VALUE pairs with spaces between them. Each type is there once, and type 1 is needed.
bool is_attribute_list(std::string_view name) {
    std::set<int> types;
    while (!name.empty()) {
        const std::string_view pair = name.substr(0, name.find(' '));
        name = trim(name.substr(pair.size()));
        const std::size_t equals = pair.find('=');
        if (equals == npos) return false;
        const auto type = parse_natural(pair.substr(0, equals));
        const std::string_view value = pair.substr(equals + 1);
        if (!type || *type == 0 || !types.insert(*type).second) return false;
        if (*type == 1 ? !is_use_value(value) : !parse_natural(value)) return false;
    }
    return types.contains(1);
}

std::string likely_attribute_list(std::string_view name, const Lattice& lattice) {
    if (const auto id = lattice.find(name); id && !lattice[*id].bib1.empty()) {
        return fmt::format("1={}", lattice[*id].bib1.front());
    }
    std::string mended(name);
    for (const auto& [wrong, right] :
         {std::pair{"@attr ", ""}, {", ", " "}, {",", " "}, {" =", "="}, {"= ", "="}}) {
        for (std::size_t at = 0; (at = mended.find(wrong)) != npos;) {
            mended.replace(at, std::string_view(wrong).size(), right);
        }
    }
    if (mended.find('=') == npos) mended.insert(0, "1=");
    return is_attribute_list(mended) ? mended : "";
}

bool is_cql_index(std::string_view name) {
    return !name.empty() && name.find_first_of(" ()=<>\"/\\") == npos &&
           !has_control_character(name) && !name.starts_with('.') && !name.ends_with('.');
}

std::string likely_cql_index(std::string_view name, const Lattice& lattice) {
    if (!name.starts_with("1=")) return "";
    const auto use = parse_natural(name.substr(2));
    const auto id = use ? lattice.find_bib1(*use) : std::nullopt;
    return id && !lattice[*id].cql.empty() ? lattice[*id].cql.front() : "";
}

std::string refusal(std::string_view name, std::string_view kind, const std::string& likely,
                    std::string_view examples) {
    if (likely.empty()) return fmt::format("\"{}\" is not {}; write {}", name, kind, examples);
    return fmt::format(R"("{}" is not {}; did you mean "{}"?)", name, kind, likely);
}

}  // namespace

bool is_use_name(std::string_view name) {
    return name.find_first_not_of("-0123456789") != npos && is_use_value(name);
}

std::optional<std::string> why_not_z3950_field(std::string_view name, const Lattice& lattice) {
    if (is_attribute_list(name)) return std::nullopt;
    return refusal(name, "a Z39.50 field", likely_attribute_list(name, lattice),
                   R"(one use attribute and any others: "1=4", "1=title", "1=1003 4=1")");
}

std::optional<std::string> why_not_cql_index(std::string_view name, const Lattice& lattice) {
    if (is_cql_index(name)) return std::nullopt;
    return refusal(name, "a CQL index", likely_cql_index(name, lattice),
                   R"(its name alone, such as "dc.title")");
}

std::optional<std::string> why_not_attribute(std::string_view name, const Lattice& lattice) {
    if (lattice.find(name)) return std::nullopt;
    return fmt::format("the fields of a file are attributes, and \"{}\" is none{}", name,
                       suggestion(name, lattice.names()));
}

std::optional<std::string> why_bad_field_name(std::string_view name, Protocol protocol,
                                              const Lattice& lattice) {
    const auto check = definition_of(protocol).check_field_name;
    return check != nullptr ? check(name, lattice) : std::nullopt;
}

}  // namespace latticegate::dbconf
