// Reads a search request from named parameters, as the JSON API and the command line take them.
#pragma once

#include "gateway/net/http.hpp"
#include "gateway/protocols/cql/cql.hpp"
#include "gateway/search/answer.hpp"

namespace latticegate::frontends {

/// Reads the parameters of docs/reference/api.md. An empty value counts as none, as forms send
/// them.
/// Throws Error.
[[nodiscard]] search::Request read_request(const lattice::Lattice&, const net::Pairs&);

/// The same, without the query.
[[nodiscard]] search::Request read_options(const lattice::Lattice&, const net::Pairs&);

/// Throws Error(unsupported_sort).
[[nodiscard]] std::vector<merge::SortKey> sort_keys(const lattice::Lattice&,
                                                    const std::vector<protocols::SortKey>&);

/// The value of the parameter `name`. Throws Error(bad_parameter).
[[nodiscard]] std::size_t read_number(const std::string& name, std::string_view text,
                                      std::size_t least);

}  // namespace latticegate::frontends
