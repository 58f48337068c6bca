// Reads a search request from named parameters, as the JSON API and the command line take them.
#pragma once

#include "gateway/net/http.hpp"
#include "gateway/search/answer.hpp"

namespace latticegate::frontends {

/// Reads query, databases (repeated or with commas), start, count, mapping and filter. An empty
/// value counts as none, as forms send them. Throws Error.
[[nodiscard]] search::Request read_request(const lattice::Lattice&, const net::Pairs&);

/// The names in a list with commas, trimmed.
[[nodiscard]] std::vector<std::string> split_names(std::string_view list);

}  // namespace latticegate::frontends
