// Reads a step of browsing from named parameters, for its page and its JSON.
#pragma once

#include "gateway/net/http.hpp"
#include "gateway/search/browse/browse.hpp"

namespace latticegate::frontends {

/// Reads the parameters of docs/reference/browse.md. Any other name is taken for a dimension's.
/// Throws Error.
[[nodiscard]] search::BrowseRequest read_browse(const dbconf::Config&, const net::Pairs&);

}  // namespace latticegate::frontends
