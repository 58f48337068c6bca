// The union catalogue, or a part of it, as a target.
#pragma once

#include "gateway/catalog/union/union_catalog.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::targets {

struct UnionPart {
    std::shared_ptr<const catalog::UnionCatalog> catalog;
    catalog::Scope scope;
    std::vector<std::string> warnings;  // For every search.
};

/// It remembers the hits of recent queries, so that a harvest moves none of their positions. A
/// fetch from the first position always sees the catalogue as it is.
[[nodiscard]] std::shared_ptr<Target> make_union_target(const Context&, UnionPart);

/// For `union`, the sources that are not restricted. For a repository, its copy.
[[nodiscard]] std::shared_ptr<Target> make_union_target(const Context&);

/// What people should know of these sources' copies, such as that one is not whole yet.
[[nodiscard]] std::vector<std::string> warnings_about(const catalog::Overview&,
                                                      const catalog::Scope&);

}  // namespace latticegate::targets
