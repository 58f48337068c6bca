// What all handles to one gateway share.
#pragma once

#include <map>

#include "gateway/search/gateway.hpp"
#include "gateway/search/health/contact.hpp"
#include "gateway/search/results/cache.hpp"

namespace latticegate::search {

/// The configuration as each client sees it, by name; "" is the public.
using Views = std::map<std::string, std::shared_ptr<const dbconf::Config>>;
[[nodiscard]] Views make_views(const dbconf::Config&);

struct Core {
    Core(net::Runtime& threads, const dbconf::Config& config)
        : runtime(threads),
          views(make_views(config)),
          cache(config.cache_lifetime, config.cache_bytes) {}

    net::Runtime& runtime;
    Views views;
    std::shared_ptr<redis::Redis> redis;                   // May be null.
    std::shared_ptr<const catalog::UnionCatalog> catalog;  // Null if nothing is harvested.
    std::map<std::string, std::shared_ptr<const Backend>> backends;
    std::map<std::string, Contact> contacts;
    std::map<std::string, Gateway> by_lattice;
    ResultCache cache;
};

}  // namespace latticegate::search
