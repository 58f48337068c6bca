// The indexes that a server offers, whether or not its database's file names them.
#pragma once

#include <stop_token>

#include "dbconf/config.hpp"

namespace latticegate::mapper {

struct Offer {
    std::vector<std::pair<std::string, std::string>> indexes;  // Each name, with its label.
    std::vector<std::string> schemas;                          // Of records, for `syntax`.
};

/// Blocks. Throws Error if the server cannot be asked.
[[nodiscard]] Offer ask_for_indexes(const dbconf::Config&, const dbconf::Database&,
                                    const std::stop_token&);

}  // namespace latticegate::mapper
