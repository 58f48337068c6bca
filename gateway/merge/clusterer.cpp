#include "gateway/merge/clusterer.hpp"

namespace latticegate::merge {

void Clusterer::add(std::vector<Profile> profiles) {
    for (const Profile& profile : profiles) {
        const auto record = static_cast<RecordNumber>(homes_.size());
        homes_.push_back(record);
        clusters_.push_back({{record}});
        ++count_;
        for (const std::uint64_t key : profile.keys) {
            const auto [first, added] = first_with_key_.emplace(key, record);
            if (!added) join(homes_[first->second], homes_[record]);
        }
    }
}

void Clusterer::join(ClusterId kept, ClusterId joined) {
    if (kept == joined || (is_pinned(kept) && is_pinned(joined))) return;
    if (is_pinned(joined) || (!is_pinned(kept) && joined < kept)) std::swap(kept, joined);
    for (const RecordNumber member : clusters_[joined].members) {
        homes_[member] = kept;
        clusters_[kept].members.push_back(member);
    }
    clusters_[joined] = {};
    --count_;
}

}  // namespace latticegate::merge
