// Tells whether two descriptions are of the same database, by the flags of their keys.
// Each identity is a digest, so it may be stored although a password went into it. None depends on
// the folder of the configuration.
#pragma once

#include <string>
#include <vector>

#include "dbconf/config.hpp"

namespace latticegate::dbconf {

/// Of all in the configuration that decides which records a search brings, and how they are read.
[[nodiscard]] std::string results_identity(const Config&, const Database&);
/// Of all that decides whether the server can be reached and lets the gateway in.
[[nodiscard]] std::string contact_identity(const Database&);
/// Of all that decides which records a harvest copies.
[[nodiscard]] std::string harvest_identity(const Database&);

/// The values of its secret keys. None is empty.
[[nodiscard]] std::vector<std::string> secrets_of(const Database&);

}  // namespace latticegate::dbconf
