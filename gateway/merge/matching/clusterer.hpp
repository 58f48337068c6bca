// Gathers the records of one edition into a cluster, as records arrive.
#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <utility>
#include <vector>

#include "base/join.hpp"
#include "gateway/merge/matching/blocks.hpp"
#include "gateway/merge/matching/profile.hpp"

namespace latticegate::merge {

using RecordNumber = std::uint32_t;  // Records are numbered from 0 as they are added.
using ClusterId = std::uint32_t;     // The number of the record that began the cluster.

/// No cluster holds two records that a veto keeps apart. The work for one record is bounded.
class Clusterer {
public:
    /// The clusters depend on the profiles and their order alone.
    void add(std::vector<Profile>);
    void add(Profile);
    /// From now on the cluster keeps its id and its first member, and joins no other pinned one.
    void pin(ClusterId id) { clusters_[id].pinned = true; }

    [[nodiscard]] std::size_t cluster_count() const { return count_; }
    [[nodiscard]] ClusterId cluster_of(RecordNumber record) const { return homes_[record]; }
    /// Empty for a cluster that was joined into another.
    [[nodiscard]] const std::vector<RecordNumber>& members(ClusterId id) const {
        return clusters_[id].members;
    }
    [[nodiscard]] bool is_pinned(ClusterId id) const { return clusters_[id].pinned; }
    /// Why the members were merged, in plain words, each reason once. Empty for a single record.
    [[nodiscard]] std::vector<std::string> reasons(ClusterId) const;
    /// Up to 20 clusters that are other editions of the same work, in the order of their ids.
    [[nodiscard]] std::vector<ClusterId> other_editions(ClusterId) const;
    /// Memory held, without that of the records.
    [[nodiscard]] std::size_t bytes() const;

private:
    using Index = KeyTable::Entry;  // Of a variant.
    static constexpr Index none = UINT32_MAX;

    /// A profile unlike any before it. Its later copies need no comparing, and are not kept.
    struct Variant {
        Profile profile;
        std::uint64_t signature = 0;  // See veto_signature.
        RecordNumber record = 0;
        Index next_witness = none;
    };
    struct Cluster {
        std::vector<RecordNumber> members;
        Index witnesses = none;  // A list with one variant for each signature in the cluster.
        bool pinned = false;
    };
    /// The match that ended a cluster by joining it to another. A copy has one variant twice.
    struct Link {
        Index from = none, to = none;
    };

    bool add_copy(const Profile&, RecordNumber);
    void add_variant(Profile, RecordNumber);
    void join_matches(Index);
    [[nodiscard]] ClusterId home_of(Index variant) const {
        return homes_[variants_[variant].record];
    }
    [[nodiscard]] bool has_witness(ClusterId, std::uint64_t signature) const;
    [[nodiscard]] bool may_join(ClusterId, ClusterId, Link) const;
    void join(ClusterId, ClusterId, Link);

    std::deque<Variant> variants_;
    std::deque<Cluster> clusters_;
    std::vector<ClusterId> homes_;
    std::vector<Link> links_;  // By the id of the cluster that ended.
    KeyTable keys_;
    std::vector<Index> candidates_;  // Scratch, as is the next.
    std::vector<std::pair<float, Index>> matches_;
    std::size_t count_ = 0;
    std::size_t token_bytes_ = 0;
};

}  // namespace latticegate::merge
