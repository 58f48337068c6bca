// What all handles to one gateway share.
#pragma once

#include <map>

#include "gateway/search/gateway.hpp"
#include "gateway/search/health/contact.hpp"
#include "gateway/search/health/guard.hpp"
#include "gateway/search/path_mask.hpp"
#include "gateway/search/results/cache.hpp"

namespace latticegate::search {

struct Core {
    Core(net::Runtime& threads, const dbconf::Config& config)
        : runtime(threads),
          views(make_views(config)),
          path_mask(std::make_shared<const PathMask>(config)),
          cache(config.cache_lifetime, config.cache_bytes) {}

    net::Runtime& runtime;
    Views views;
    std::shared_ptr<redis::Redis> redis;                   // May be null.
    std::shared_ptr<const catalog::UnionCatalog> catalog;  // Null if nothing is harvested.
    std::map<std::string, std::shared_ptr<const Backend>> backends;
    std::map<std::string, Contact> contacts;
    std::vector<std::shared_ptr<Guard>> guards;
    std::map<std::string, Gateway> by_lattice;
    std::shared_ptr<const PathMask> path_mask;
    ResultCache cache;
};

}  // namespace latticegate::search
