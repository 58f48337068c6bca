#include "gateway/protocols/cql/indexes.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"

namespace latticegate::protocols::cql {
namespace {

struct ContextSet {
    std::string_view prefix;
    std::string_view identifier;
    std::string_view family;  // What the identifiers of all its versions begin with.
};

// Of several rows for one prefix, the first is the one that Explain gives.
constexpr auto context_sets = std::to_array<ContextSet>({
    {"cql", "info:srw/cql-context-set/1/cql-v1.2", "info:srw/cql-context-set/1/cql-"},
    {"dc", "info:srw/cql-context-set/1/dc-v1.1", "info:srw/cql-context-set/1/dc-"},
    {"dc", {}, "http://www.loc.gov/zing/cql/dc-indexes"},
    {"dc", {}, "http://purl.org/dc/elements/"},
    {"bath", "http://zing.z3950.org/cql/bath/2.0/", "http://zing.z3950.org/cql/bath/"},
    {"bib", "info:srw/cql-context-set/1/bib-v1", "info:srw/cql-context-set/1/bib-"},
    {"rec", "info:srw/cql-context-set/2/rec-1.1", "info:srw/cql-context-set/2/rec-"},
});

std::vector<std::string> cql_names(const lattice::Lattice& lattice) {
    std::vector<std::string> names;
    for (const std::string& name : lattice.names()) {
        const auto& aliases = lattice[lattice.find(name).value()].cql;
        names.insert(names.end(), aliases.begin(), aliases.end());
    }
    return names;
}

std::string prefix_of_set(const lattice::Lattice& lattice, std::string_view identifier) {
    for (const ContextSet& set : context_sets) {
        if (identifier.starts_with(set.family)) return std::string(set.prefix);
    }
    for (const std::string& prefix : prefixes_of(lattice)) {
        if (set_identifier(prefix) == identifier) return prefix;
    }
    throw Error(Fault::unsupported_context_set,
                fmt::format("unknown context set \"{}\"; Explain lists the sets", identifier),
                std::string(identifier));
}

}  // namespace

IndexName split_index(std::string_view index) {
    const std::size_t dot = index.find('.');
    if (dot == std::string_view::npos) return {{}, std::string(index)};
    return {ascii_lower(index.substr(0, dot)), std::string(index.substr(dot + 1))};
}

std::vector<std::string> prefixes_of(const lattice::Lattice& lattice) {
    std::vector<std::string> prefixes{std::string(own_prefix), "cql"};
    for (const std::string& name : cql_names(lattice)) {
        std::string prefix = split_index(name).prefix;
        if (!prefix.empty() && !contains(prefixes, prefix)) {
            prefixes.push_back(std::move(prefix));
        }
    }
    return prefixes;
}

std::string set_identifier(std::string_view prefix) {
    for (const ContextSet& set : context_sets) {
        if (set.prefix == prefix) return std::string(set.identifier);
    }
    return fmt::format("urn:latticegate:context-set:{}", prefix);
}

std::string usual_name(const lattice::Lattice& lattice, std::string_view index,
                       std::string_view identifier) {
    if (!identifier.empty()) return fmt::format("{}.{}", prefix_of_set(lattice, identifier), index);
    // "srw" is the name that the cql set had at first.
    const IndexName parts = split_index(index);
    return parts.prefix == "srw" ? "cql." + parts.name : std::string(index);
}

lattice::AttributeId find_index(const lattice::Lattice& lattice, std::string_view index) {
    if (const auto found = lattice.find(index)) return *found;
    if (equal_ignoring_case(index, "cql.serverChoice")) return lattice.default_attribute();
    const IndexName parts = split_index(index);
    if (parts.prefix == own_prefix) {
        if (const auto found = lattice.find(parts.name)) return *found;
    }
    const std::vector<std::string> prefixes = prefixes_of(lattice);
    if (!parts.prefix.empty() && !contains(prefixes, parts.prefix)) {
        throw Error(Fault::unsupported_context_set,
                    fmt::format("unknown context set \"{}\" in index \"{}\"{}", parts.prefix, index,
                                suggestion(parts.prefix, prefixes)),
                    parts.prefix);
    }
    const std::string alias = nearest(index, cql_names(lattice));
    const bool prefer_alias =
        !alias.empty() && (!parts.prefix.empty() || nearest(index, lattice.names()).empty());
    throw Error(Fault::unsupported_index,
                fmt::format("unknown index \"{}\"{}", index,
                            prefer_alias ? suggestion(index, {alias})
                                         : suggestion(parts.name, lattice.names())),
                std::string(index));
}

}  // namespace latticegate::protocols::cql
