#include "dbconf/config.hpp"

#include <fmt/format.h>

#include <set>

#include "lattice/support/error.hpp"
#include "lattice/support/suggest.hpp"
#include "lattice/text.hpp"

namespace latticegate::dbconf {
namespace {

/// Every name that selects something, with the ids that it stands for.
std::map<std::string, std::vector<std::string>> selections(const Config& config) {
    auto named = config.groups;
    for (const auto& database : config.databases) named[database->id] = {database->id};
    return named;
}

std::vector<std::string> ids_named(const Config& config, const std::string& name) {
    const auto named = selections(config);
    if (const auto exact = named.find(name); exact != named.end()) return exact->second;
    std::vector<std::string> valid;
    for (const auto& [candidate, ids] : named) {
        // Z39.50 database names ignore case.
        if (lattice::equal_ignoring_case(candidate, name)) return ids;
        valid.push_back(candidate);
    }
    const std::string way_out =
        valid.empty() ? "; no database is configured" : suggestion(name, valid);
    throw Error(Fault::unknown_database, fmt::format("unknown database \"{}\"{}", name, way_out),
                name);
}

}  // namespace

std::string_view name_of(Protocol protocol) {
    switch (protocol) {
        case Protocol::z3950: return "z3950";
        case Protocol::sru: return "sru";
        case Protocol::file: return "file";
    }
    return "unknown";
}

std::vector<std::shared_ptr<const Database>> select_databases(
    const Config& config, const std::vector<std::string>& names) {
    bool all = names.empty();
    std::set<std::string> wanted;
    for (const std::string& name : names) {
        if (lattice::equal_ignoring_case(name, all_databases)) {
            all = true;
            continue;
        }
        for (std::string& id : ids_named(config, name)) wanted.insert(std::move(id));
    }
    std::vector<std::shared_ptr<const Database>> selected;
    for (const auto& database : config.databases) {
        if (all || wanted.contains(database->id)) selected.push_back(database);
    }
    return selected;
}

}  // namespace latticegate::dbconf
