// The records that a result set has kept, in clusters, in no order.
#pragma once

#include "gateway/merge/matching/clusterer.hpp"
#include "gateway/search/answer.hpp"
#include "gateway/search/result_id.hpp"
#include "gateway/search/results/filter_stage.hpp"

namespace latticegate::search {

class ResultPool {
public:
    struct Entry {
        converters::Record record;
        merge::Fit fit;
        std::uint32_t position = 0;  // Among the records kept from its database.
        std::uint16_t database = 0;
        bool verified = true;
    };

    explicit ResultPool(std::vector<std::string> databases);

    /// `round` has the new records of each database, in the order given to the constructor.
    void add(std::vector<std::vector<FilteredRecord>> round);
    /// Call it before the round that brings the database's first records.
    void set_word_counts(std::size_t database, const merge::WordCounts& counts) {
        if (!counts.words.empty()) word_counts_[database] = counts;
    }
    /// From now on the cluster keeps its id, and joins no other that was pinned.
    void pin(merge::ClusterId id) { clusterer_.pin(id); }

    /// By record number. They are only ever added to, so their count tells what has changed.
    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
    [[nodiscard]] const std::string& database_of(const Entry& entry) const {
        return databases_[entry.database];
    }
    [[nodiscard]] const merge::Clusterer& clusters() const { return clusterer_; }
    [[nodiscard]] std::vector<converters::Record> records(merge::ClusterId) const;
    /// How many catalogues hold it. Each library of the union catalogue is one.
    [[nodiscard]] std::size_t holders(merge::ClusterId) const;
    /// From the databases' own counts where they gave any, and otherwise from their records.
    [[nodiscard]] merge::Rarities rarities(const merge::Ranker&) const;
    /// With `explained`, also why it was merged and its other editions.
    [[nodiscard]] Result result(merge::ClusterId, bool explained) const;
    [[nodiscard]] std::optional<merge::ClusterId> find(const ResultKey&) const;
    /// Any thread may call it.
    [[nodiscard]] const std::vector<std::string>& databases() const { return databases_; }
    /// An estimate of the memory held.
    [[nodiscard]] std::size_t bytes() const { return bytes_ + clusterer_.bytes(); }

private:
    [[nodiscard]] std::string id_of(merge::ClusterId) const;

    std::vector<std::string> databases_;
    std::vector<std::uint32_t> kept_;             // For each database.
    std::vector<merge::WordCounts> word_counts_;  // Likewise.
    std::vector<Entry> entries_;
    merge::Clusterer clusterer_;
    std::size_t bytes_ = 0;
};

}  // namespace latticegate::search
