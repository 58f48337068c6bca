// Which databases are open to which client.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "dbconf/config.hpp"

namespace latticegate::search {

struct Credentials {
    std::string token, user, password;
};

/// The configuration as each client sees it, by name; "" is the public.
using Views = std::map<std::string, std::shared_ptr<const dbconf::Config>>;
[[nodiscard]] Views make_views(const dbconf::Config&);

/// The name in [clients] that has these credentials. Empty for the public: when they are empty, or
/// no client is configured. Throws Error(access_denied).
[[nodiscard]] std::string client_named_by(const dbconf::Config&, const Credentials&);

}  // namespace latticegate::search
