// The union catalogue at one moment, without its records.
#pragma once

#include <map>

#include "base/error.hpp"
#include "gateway/catalog/union/union_state.hpp"
#include "lattice/attribute.hpp"

namespace latticegate::catalog {

/// A dimension as the index has it, which a running gateway's configuration may not know yet.
struct IndexedDimension {
    struct Level {
        std::string name;
        int years = 0;
        bool is_database = false;
    };

    std::string name, title;
    std::vector<Level> levels;
    std::map<std::string, std::size_t> reach;  // The levels that each source has values for.
};

struct Overview {
    /// Why it cannot be searched. A file that does not exist yet is only empty.
    std::optional<Error> problem;
    /// Differs after each re-index, which gives the records new numbers. Empty if there is no
    /// index.
    std::string index;
    std::string version;                // Differs after each commit.
    bool is_outdated = false;           // The index is of another configuration or version.
    bool has_listing = false;           // As Index::has_listing.
    std::vector<SourceStatus> sources;  // By name.
    std::vector<IndexedDimension> dimensions;
    std::vector<lattice::AttributeId> attributes;  // As Index::attributes.

    /// All zero for a source that has never been harvested.
    [[nodiscard]] SourceStatus status(std::string_view source) const;
};

}  // namespace latticegate::catalog
