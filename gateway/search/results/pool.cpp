#include "gateway/search/results/pool.hpp"

#include "base/lists.hpp"
#include "converters/origin.hpp"
#include "gateway/merge/summary.hpp"

namespace latticegate::search {
namespace {

constexpr std::size_t bookkeeping_bytes =
    128;  // For each record, here and in its source and lists.

}  // namespace

ResultPool::ResultPool(std::vector<std::string> databases)
    : databases_(std::move(databases)), kept_(databases_.size()), word_counts_(databases_.size()) {}

void ResultPool::add(std::vector<std::vector<FilteredRecord>> round) {
    std::size_t count = 0;
    for (const std::vector<FilteredRecord>& records : round) count += records.size();
    if (count == 0) return;
    std::vector<merge::Profile> profiles;
    profiles.reserve(count);
    if (entries_.empty()) entries_.reserve(count);
    for (std::size_t database = 0; database < round.size(); ++database) {
        for (FilteredRecord& one : round[database]) {
            bytes_ += one.record.footprint() + bookkeeping_bytes;
            entries_.push_back({std::move(one.record), one.fit, kept_[database]++,
                                static_cast<std::uint16_t>(database),
                                one.verdict == lattice::Verdict::yes});
            profiles.push_back(std::move(one.profile));
        }
    }
    clusterer_.add(std::move(profiles));
}

std::vector<converters::Record> ResultPool::records(merge::ClusterId id) const {
    std::vector<converters::Record> records;
    for (const merge::RecordNumber member : clusterer_.members(id))
        records.push_back(entries_[member].record);
    return records;
}

std::size_t ResultPool::holders(merge::ClusterId id) const {
    const std::vector<merge::RecordNumber>& members = clusterer_.members(id);
    if (members.size() == 1) return 1;
    std::vector<std::string_view> names;
    for (const merge::RecordNumber member : members) {
        const std::string_view source = source_of(entries_[member].record);
        add_once(names, source.empty() ? std::string_view(database_of(entries_[member])) : source);
    }
    return names.size();
}

merge::Rarities ResultPool::rarities(const merge::Ranker& ranker) const {
    std::vector<merge::Fit> sample;
    for (const Entry& entry : entries_) {
        if (word_counts_[entry.database].words.empty()) sample.push_back(entry.fit);
    }
    return ranker.rarities(word_counts_, sample);
}

std::string ResultPool::id_of(merge::ClusterId id) const {
    const Entry& first = entries_[clusterer_.members(id).front()];
    return make_result_id(database_of(first), first.record);
}

std::optional<merge::ClusterId> ResultPool::find(const ResultKey& key) const {
    std::optional<merge::ClusterId> alike;
    for (merge::RecordNumber number = 0; number < entries_.size(); ++number) {
        if (database_of(entries_[number]) != key.database) continue;
        const ResultKey::Likeness likeness = key.compare(entries_[number].record);
        if (likeness == ResultKey::Likeness::same) return clusterer_.cluster_of(number);
        if (likeness == ResultKey::Likeness::alike && !alike) alike = clusterer_.cluster_of(number);
    }
    return alike;
}

Result ResultPool::result(merge::ClusterId id, bool explained) const {
    Result result{.id = id_of(id), .item = merge::summarize(records(id)), .verified = false};
    for (const merge::RecordNumber member : clusterer_.members(id)) {
        const Entry& entry = entries_[member];
        result.members.push_back({database_of(entry), entry.record});
        result.verified |= entry.verified;
    }
    if (!explained) return result;
    result.reasons = clusterer_.reasons(id);
    for (const merge::ClusterId other : clusterer_.other_editions(id)) {
        result.editions.push_back({id_of(other), merge::summarize(records(other)).description});
    }
    return result;
}

}  // namespace latticegate::search
