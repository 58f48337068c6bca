// Takes a database from another gateway's registry into a configuration folder.
#pragma once

#include "dbconf/registry/offers.hpp"

namespace latticegate::dbconf {

enum class Pulled : std::uint8_t { written, unchanged };

/// Writes databases/ID.toml in the configuration's folder, and the files that it names in
/// databases/ID.files/, once all of them load with `config`; then adds the database to `config`.
/// `gateway` is the address of the other gateway, without "/registry".
/// Throws Error, and has written nothing, if the offer is refused or would replace anything.
Pulled pull_database(const Offer&, const std::string& gateway, Config& config);

}  // namespace latticegate::dbconf
