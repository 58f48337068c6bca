// All that a gateway reads from files before it serves.
#pragma once

#include <filesystem>

#include "dbconf/config.hpp"
#include "gateway/net/server/policy.hpp"

namespace latticegate::server {

struct Deployment {
    dbconf::Config config;
    net::Policy policy;
};

/// Checks the templates, queries, vocabularies and TLS files too. With no folder, all is as by
/// default. Throws Error(bad_configuration) with every mistake.
[[nodiscard]] Deployment read_deployment(const std::optional<std::filesystem::path>& folder);

}  // namespace latticegate::server
