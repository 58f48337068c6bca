// Narrows a set of records along one dimension, and counts its next level. For this folder only.
#pragma once

#include "gateway/catalog/index/columns.hpp"
#include "gateway/catalog/union/overview.hpp"

namespace latticegate::catalog {

class Navigation {
public:
    /// `position` is that of the dimension in the overview, which must outlive this.
    Navigation(const IndexedDimension&, std::size_t position, std::vector<std::string> path);

    /// Leaves the records that lie on the path.
    void narrow(ColumnReader&, RecordSet&);
    /// With the `most` commonest values among records that have been narrowed.
    [[nodiscard]] BrowseDimension next_level(ColumnReader&, const RecordSet&,
                                             std::size_t most) const;
    /// As if there were no records.
    [[nodiscard]] BrowseDimension outline() const;

private:
    const IndexedDimension& dimension_;
    std::size_t position_;
    std::vector<std::string> path_;
    std::vector<TermId> terms_;  // Of the path.
};

}  // namespace latticegate::catalog
