#include "gateway/search/copies.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/lists.hpp"
#include "dbconf/read/harvest_settings.hpp"
#include "dbconf/read/union_settings.hpp"

namespace latticegate::search {
namespace {

bool is_union(const std::shared_ptr<const dbconf::Database>& database) {
    return database->protocol == dbconf::Protocol::union_catalog;
}

/// `union` as a search of everything asks it.
Choice instead_of_sources(const dbconf::Config& config, const catalog::Overview& overview) {
    Choice choice;
    for (const auto& database : config.databases) {
        if (!database->harvest) continue;
        const bool is_whole = !overview.problem && overview.status(database->id).completed;
        if (!is_whole && !is_copy(*database)) continue;
        choice.scope.push_back(database->id);
        if (database->harvest->query.empty()) continue;
        choice.warnings.push_back(fmt::format(
            "of {0} it has what the harvest's query found; search {0} itself for any other records",
            database->id));
    }
    return choice;
}

}  // namespace

catalog::Scope harvested_in(const dbconf::Config& config) {
    catalog::Scope scope;
    for (const auto& database : config.databases) {
        if (database->harvest) scope.push_back(database->id);
    }
    return scope;
}

std::vector<Choice> choose_databases(const dbconf::Config& config,
                                     const catalog::Overview& overview,
                                     const std::vector<std::string>& names) {
    const auto selected = dbconf::select_databases(config, names);
    const bool everything = dbconf::names_everything(names);
    Choice whole;
    if (std::any_of(selected.begin(), selected.end(), is_union)) {
        whole = everything ? instead_of_sources(config, overview)
                           : Choice{.scope = harvested_in(config)};
    }
    std::vector<Choice> choices;
    for (const auto& database : selected) {
        const bool is_held = contains(whole.scope, database->id);
        if (is_union(database)) {
            if (!whole.scope.empty()) choices.push_back({database, whole.scope, whole.warnings});
        } else if (is_copy(*database)) {
            if (!is_held) choices.push_back({database, {database->id}});
        } else if (!is_held || !everything) {
            choices.push_back({database});
        }
    }
    return choices;
}

}  // namespace latticegate::search
