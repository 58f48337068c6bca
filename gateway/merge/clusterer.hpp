// Gathers the records of one edition into a cluster, as records arrive.
#pragma once

#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "gateway/merge/profile.hpp"

namespace latticegate::merge {

using RecordNumber = std::uint32_t;  // Records are numbered from 0 as they are added.
using ClusterId = std::uint32_t;     // The number of the record that began the cluster.

class Clusterer {
public:
    /// The clusters depend on the profiles and their order alone.
    void add(std::vector<Profile>);
    /// From now on the cluster keeps its id and its first member, and joins no other pinned one.
    void pin(ClusterId id) { clusters_[id].pinned = true; }

    [[nodiscard]] std::size_t cluster_count() const { return count_; }
    [[nodiscard]] ClusterId cluster_of(RecordNumber record) const { return homes_[record]; }
    /// Empty for a cluster that was joined into another.
    [[nodiscard]] const std::vector<RecordNumber>& members(ClusterId id) const {
        return clusters_[id].members;
    }
    [[nodiscard]] bool is_pinned(ClusterId id) const { return clusters_[id].pinned; }
    /// Why the members were merged, in plain words. Computed on demand.
    [[nodiscard]] std::vector<std::string> reasons(ClusterId) const;
    /// A bounded list of the clusters that are other editions of the same work.
    [[nodiscard]] std::vector<ClusterId> other_editions(ClusterId) const;
    /// Memory held, without that of the records.
    [[nodiscard]] std::size_t bytes() const;

private:
    struct Cluster {
        std::vector<RecordNumber> members;
        bool pinned = false;
    };
    void join(ClusterId, ClusterId);

    std::vector<Cluster> clusters_;
    std::vector<ClusterId> homes_;
    std::unordered_map<std::uint64_t, RecordNumber> first_with_key_;
    std::size_t count_ = 0;
};

}  // namespace latticegate::merge
