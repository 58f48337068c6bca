#include "dbconf/config.hpp"

#include <set>

#include <fmt/format.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"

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
        if (equal_ignoring_case(candidate, name)) return ids;
        valid.push_back(candidate);
    }
    const std::string way_out =
        valid.empty() ? "; no database is configured" : suggestion(name, valid);
    throw Error(Fault::unknown_database, fmt::format("unknown database \"{}\"{}", name, way_out),
                name);
}

}  // namespace

std::vector<std::shared_ptr<const Database>> select_databases(
    const Config& config, const std::vector<std::string>& names) {
    bool all = names.empty();
    std::set<std::string> wanted;
    for (const std::string& name : names) {
        if (equal_ignoring_case(name, all_databases)) {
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
