#include "gateway/server/deployment.hpp"

#include "dbconf/files/commit.hpp"
#include "dbconf/load.hpp"
#include "gateway/harvest/harvest.hpp"
#include "gateway/net/tls.hpp"
#include "gateway/sparql/vocabularies.hpp"
#include "gateway/web/templates.hpp"

namespace latticegate::server {
namespace {

net::Policy policy_of(const dbconf::Config& config) {
    const dbconf::Limits& limits = config.limits;
    net::Policy policy{.connections = limits.connections,
                       .connections_per_client = limits.connections_per_client,
                       .requests_in_flight = limits.requests_in_flight,
                       .requests_per_second = limits.requests_per_second,
                       .apply_to_loopback = limits.apply_to_loopback,
                       .max_body_bytes = limits.body_bytes,
                       .request_time = limits.request_time,
                       .idle_time = limits.idle_time,
                       .tls_required = config.tls.required};
    for (const std::string& proxy : limits.trusted_proxies) {
        if (const auto range = IpRange::parse(proxy)) policy.trusted_proxies.push_back(*range);
    }
    return policy;
}

}  // namespace

Deployment read_deployment(const std::optional<std::filesystem::path>& folder) {
    const dbconf::FolderLock not_during_a_save(folder.value_or(""));
    Problems problems;
    dbconf::Config config =
        folder ? dbconf::load_config(*folder, problems) : dbconf::default_config();
    web::check_templates(config, problems);
    harvest::check_queries(config, problems);
    sparql::check_vocabularies(config, problems);
    net::Policy policy = policy_of(config);
    try {
        if (!config.tls.certificate.empty() && !config.tls.key.empty())
            policy.identity = net::Identity::load(config.tls.certificate, config.tls.key);
    } catch (const Error& error) {
        const int line =
            error.detail() == "key" ? config.tls.key_line : config.tls.certificate_line;
        problems.push_back(
            {(folder.value_or("") / "latticegate.toml").string(), line, error.what()});
    }
    throw_if_any(problems);
    return {std::move(config), std::move(policy)};
}

}  // namespace latticegate::server
