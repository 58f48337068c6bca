// Decides which harvested databases a search takes from the union catalogue.
#pragma once

#include "gateway/catalog/union/union_catalog.hpp"
#include "gateway/search/backend.hpp"

namespace latticegate::search {

/// Whether the database is searched only in the union catalogue.
[[nodiscard]] inline bool is_copy(const dbconf::Database& database) {
    return traits_of(database.protocol).is_copy;
}

/// The harvested databases of a configuration, which may be one client's view.
[[nodiscard]] catalog::Scope harvested_in(const dbconf::Config&);

struct Choice {
    std::shared_ptr<const dbconf::Database> database;
    // If it is a copy:
    catalog::Scope scope;
    std::vector<std::string> warnings;
};

/// What to ask for the ids and groups, sorted by id. A search of everything takes a harvested
/// database from `union` if that has all of it or it cannot be asked, and otherwise asks it alone.
/// Throws Error(unknown_database).
[[nodiscard]] std::vector<Choice> choose_databases(const dbconf::Config&, const catalog::Overview&,
                                                   const std::vector<std::string>& names);

}  // namespace latticegate::search
