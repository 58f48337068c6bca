#include "gateway/catalog/union/knowledge_gain.hpp"

#include <algorithm>
#include <numeric>

namespace latticegate::catalog {
namespace {

/// `ends` has, for each dimension, the number of paths within it alone.
double paths_through(const std::vector<std::size_t>& ends) {
    std::vector<double> paths{1};  // By the number of dimensions that they take.
    for (const std::size_t count : ends) {
        paths.push_back(0);
        // A new dimension can stand at any of k places in a path that then takes k.
        for (std::size_t k = paths.size() - 1; k > 0; --k) {
            paths[k] += paths[k - 1] * static_cast<double>(k * count);
        }
    }
    return std::accumulate(paths.begin() + 1, paths.end(), 0.0);
}

}  // namespace

KnowledgeGain knowledge_gain(std::span<const Hierarchy> dimensions) {
    std::vector<std::size_t> together;
    std::vector<std::vector<std::size_t>> apart;
    for (const Hierarchy& dimension : dimensions) {
        std::size_t& ends = together.emplace_back();
        apart.resize(dimension.sources.size());
        for (std::size_t i = 0; i < apart.size(); ++i) {
            const auto [levels, offered] = dimension.sources[i];
            ends = dimension.per_database ? ends + levels : std::max(ends, levels);
            if (offered) apart[i].push_back(levels);
        }
    }
    KnowledgeGain found{.union_paths = paths_through(together)};
    for (const auto& ends : apart) found.separate_paths += paths_through(ends);
    if (found.separate_paths > 0)
        found.gain = (found.union_paths - found.separate_paths) / found.separate_paths;
    return found;
}

}  // namespace latticegate::catalog
