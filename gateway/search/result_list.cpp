#include "gateway/search/result_list.hpp"

#include <algorithm>
#include <tuple>

#include "gateway/search/result_id.hpp"

namespace latticegate::search {
namespace {

constexpr std::size_t bookkeeping_bytes = 256;  // For each record, in the set and the clusterer.

}  // namespace

ResultList::ResultList(std::vector<std::string> databases)
    : databases_(std::move(databases)), kept_(databases_.size()) {}

void ResultList::add(std::vector<std::vector<Screened>> round) {
    std::vector<merge::Profile> profiles;
    for (std::uint32_t database = 0; database < round.size(); ++database) {
        for (Screened& one : round[database]) {
            bytes_ += one.record.footprint() + bookkeeping_bytes;
            entries_.push_back({std::move(one.record), database, kept_[database]++,
                                one.verdict == lattice::Verdict::yes});
            profiles.push_back(std::move(one.profile));
        }
    }
    if (profiles.empty()) return;
    clusterer_.add(std::move(profiles));
    ranked_ = false;
}

/// Verified clusters first; then each database's first record, each one's second, and so on.
void ResultList::rank() {
    using Key = std::tuple<bool, std::uint32_t, std::uint32_t, merge::ClusterId>;
    std::vector<Key> keys;
    for (merge::ClusterId id = 0; id < entries_.size(); ++id) {
        if (clusterer_.members(id).empty() || clusterer_.is_pinned(id)) continue;
        Key best{true, UINT32_MAX, UINT32_MAX, id};
        for (const merge::RecordNumber member : clusterer_.members(id)) {
            const Entry& entry = entries_[member];
            best = std::min(best, Key{!entry.verified, entry.position, entry.database, id});
        }
        keys.push_back(best);
    }
    std::sort(keys.rbegin(), keys.rend());
    waiting_.clear();
    for (const Key& key : keys) waiting_.push_back(std::get<3>(key));
    ranked_ = true;
}

void ResultList::serve(std::size_t count) {
    if (served_.size() >= count) return;
    if (!ranked_) rank();
    while (served_.size() < count && !waiting_.empty()) {
        served_.push_back(waiting_.back());
        clusterer_.pin(waiting_.back());
        waiting_.pop_back();
    }
}

Result ResultList::result(std::size_t position) const {
    Result result{.verified = false};
    std::vector<converters::Record> records;
    for (const merge::RecordNumber member : clusterer_.members(served_[position])) {
        const Entry& entry = entries_[member];
        result.members.push_back({databases_[entry.database], entry.record});
        result.verified |= entry.verified;
        records.push_back(entry.record);
    }
    result.id = make_result_id(result.members.front().database, records.front());
    result.item = {records.front(), converters::describe(records)};
    return result;
}

}  // namespace latticegate::search
