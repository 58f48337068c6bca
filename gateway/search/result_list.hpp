// The clusters of a result set in their order. A position that was served never changes.
#pragma once

#include <span>

#include "gateway/merge/clusterer.hpp"
#include "gateway/search/answer.hpp"
#include "gateway/search/screen.hpp"

namespace latticegate::search {

class ResultList {
public:
    explicit ResultList(std::vector<std::string> databases);

    /// `round` has the new records of each database, in the order given to the constructor.
    void add(std::vector<std::vector<Screened>> round);

    [[nodiscard]] std::size_t size() const { return clusterer_.cluster_count(); }
    /// The first positions, which are fixed.
    [[nodiscard]] std::size_t served() const { return served_.size(); }
    /// Fixes the first `count` positions, or as many as there are.
    void serve(std::size_t count);
    /// `position` counts from 0, and must have been served.
    [[nodiscard]] Result result(std::size_t position) const;
    /// An estimate of the memory held.
    [[nodiscard]] std::size_t bytes() const { return bytes_; }

private:
    struct Entry {
        converters::Record record;
        std::uint32_t database = 0;
        std::uint32_t position = 0;  // Among the records kept from its database.
        bool verified = true;
    };

    void rank();

    std::vector<std::string> databases_;
    std::vector<std::uint32_t> kept_;  // For each database.
    std::vector<Entry> entries_;       // By record number.
    merge::Clusterer clusterer_;
    std::vector<merge::ClusterId> served_;
    std::vector<merge::ClusterId> waiting_;  // The best last. Stale unless `ranked_`.
    bool ranked_ = true;
    std::size_t bytes_ = 0;
};

}  // namespace latticegate::search
