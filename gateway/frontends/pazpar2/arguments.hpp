// Reads the arguments of Pazpar2's commands. Every function throws CommandError for a bad one.
#pragma once

#include "dbconf/config.hpp"
#include "gateway/frontends/pazpar2/session.hpp"
#include "gateway/net/http.hpp"
#include "gateway/search/answer.hpp"

namespace latticegate::frontends::pazpar2 {

/// Empty if it is not given.
[[nodiscard]] std::string_view argument(const net::Pairs&, std::string_view name);
[[nodiscard]] std::string_view required(const net::Pairs&, std::string_view name);
[[nodiscard]] std::size_t number(const net::Pairs&, std::string_view name, std::size_t otherwise);
/// Whether it is given, and not as 0.
[[nodiscard]] bool is_set(const net::Pairs&, std::string_view name);

/// By Pazpar2's name for it or by the gateway's own.
[[nodiscard]] std::optional<merge::Facet> facet_named(std::string_view);
/// Reads "date:0,title:1".
[[nodiscard]] std::vector<merge::SortKey> read_sort(const lattice::Lattice&, std::string_view);

/// Applies each `name[target]=value`. They can only choose among the configured databases.
void apply_settings(const dbconf::Config&, const net::Pairs&, Session&);

/// The search that the arguments ask for, over those of the session's databases that pass `filter`.
[[nodiscard]] SavedSearch read_search(const dbconf::Config&, const net::Pairs&, const Session&);
/// It asks for no results, and for no facets.
[[nodiscard]] search::Request to_request(const lattice::Lattice&, const SavedSearch&);

/// Drops from the search the databases that the configuration lacks, unless none would be left.
void keep_open_databases(const dbconf::Config&, SavedSearch&);

}  // namespace latticegate::frontends::pazpar2
