#include "gateway/merge/matching/clusterer.hpp"

#include <algorithm>
#include <tuple>

#include "base/join.hpp"
#include "base/lists.hpp"
#include "gateway/merge/matching/compare.hpp"

namespace latticegate::merge {
namespace {

constexpr std::size_t most_witnesses =
    64;  // A cluster that has them takes no further kind of record.
constexpr std::size_t most_editions = 20;
constexpr std::size_t most_reasons = 8;
constexpr std::size_t allocation_overhead = 16;

template <typename Value>
void sort_unique(std::vector<Value>& values) {
    std::sort(values.begin(), values.end());
    values.erase(std::unique(values.begin(), values.end()), values.end());
}

/// A record too thin to match its like is a copy only of one with the same id.
bool is_copy(const Profile& a, const Profile& b) {
    const bool same_id = !a.record.id().empty() && a.record.id() == b.record.id();
    return a.fingerprint == b.fingerprint && (same_id || compare(a, b).is_match());
}

}  // namespace

void Clusterer::add(std::vector<Profile> profiles) {
    for (Profile& profile : profiles) add(std::move(profile));
}

void Clusterer::add(Profile profile) {
    const auto record = static_cast<RecordNumber>(homes_.size());
    homes_.push_back(record);
    links_.emplace_back();
    clusters_.emplace_back();
    if (profile.record.title().empty() || !add_copy(profile, record))
        add_variant(std::move(profile), record);
}

/// If there is no earlier copy, files the profile as the next variant for later ones to find.
bool Clusterer::add_copy(const Profile& profile, RecordNumber record) {
    const auto joins_copy = [&](std::uint64_t key) {
        candidates_.clear();
        keys_.find(key, candidates_);
        const auto copy = std::find_if(candidates_.begin(), candidates_.end(), [&](Index i) {
            return is_copy(variants_[i].profile, profile);
        });
        if (copy == candidates_.end()) return false;
        homes_[record] = home_of(*copy);
        clusters_[homes_[record]].members.push_back(record);
        links_[record] = {*copy, *copy};
        return true;
    };
    const auto next = static_cast<Index>(variants_.size());
    if (joins_copy(profile.fingerprint)) return true;
    std::uint64_t key = profile.fingerprint;
    if (!candidates_.empty()) {  // Thin records look alike, so all but the first go by their id.
        key = mix(key, token_of(profile.record.id()));
        if (joins_copy(key)) return true;
    }
    keys_.find_and_add(key, next, 4, candidates_);
    return false;
}

void Clusterer::add_variant(Profile profile, RecordNumber record) {
    const auto index = static_cast<Index>(variants_.size());
    const std::uint64_t signature = veto_signature(profile);
    const std::uint64_t work = work_key(profile);
    token_bytes_ += profile.tokens.capacity() * sizeof(Token) + allocation_overhead;
    variants_.push_back({std::move(profile), signature, record});
    clusters_[record] = {{record}, index};
    ++count_;
    join_matches(index);
    const bool is_filed = std::any_of(matches_.begin(), matches_.end(), [&](const auto& match) {
        return home_of(match.second) == home_of(index) &&
               work_key(variants_[match.second].profile) == work;
    });
    if (work != 0 && !is_filed) keys_.find_and_add(work, index, most_editions + 1, candidates_);
}

/// The best match goes first, so a record that fits two editions joins the closer.
void Clusterer::join_matches(Index index) {
    const Profile& profile = variants_[index].profile;
    candidates_.clear();
    matches_.clear();
    if (profile.has_placeholder || profile.record.title().empty()) return;
    enter_blocks(profile, index, keys_, candidates_);
    sort_unique(candidates_);
    for (const Index other : candidates_) {
        if (other == index) continue;
        const Comparison comparison = compare(variants_[other].profile, profile);
        if (comparison.is_match()) matches_.emplace_back(-comparison.score, other);
    }
    std::sort(matches_.begin(), matches_.end());
    for (const auto& match : matches_) {
        const Link link{match.second, index};
        const ClusterId theirs = home_of(link.from);
        const ClusterId ours = home_of(index);
        if (theirs != ours && may_join(theirs, ours, link)) join(theirs, ours, link);
    }
}

bool Clusterer::has_witness(ClusterId id, std::uint64_t signature) const {
    for (Index i = clusters_[id].witnesses; i != none; i = variants_[i].next_witness) {
        if (variants_[i].signature == signature) return true;
    }
    return false;
}

bool Clusterer::may_join(ClusterId a, ClusterId b, Link matched) const {
    if (is_pinned(a) && is_pinned(b)) return false;
    std::size_t witnesses = 0;
    for (Index i = clusters_[a].witnesses; i != none; i = variants_[i].next_witness) ++witnesses;
    for (Index j = clusters_[b].witnesses; j != none; j = variants_[j].next_witness) {
        if (has_witness(a, variants_[j].signature)) continue;
        if (++witnesses > most_witnesses) return false;
        for (Index i = clusters_[a].witnesses; i != none; i = variants_[i].next_witness) {
            if (i == matched.from && j == matched.to) continue;
            if (compare(variants_[i].profile, variants_[j].profile).keeps_apart()) return false;
        }
    }
    return true;
}

void Clusterer::join(ClusterId kept, ClusterId ended, Link link) {
    // Moving the smaller keeps the total work near linear.
    const auto claim = [&](ClusterId id) {
        return std::tuple(is_pinned(id), members(id).size(), ~id);
    };
    if (claim(ended) > claim(kept)) std::swap(kept, ended);
    Cluster& home = clusters_[kept];
    for (const RecordNumber member : clusters_[ended].members) {
        homes_[member] = kept;
        home.members.push_back(member);
    }
    for (Index i = clusters_[ended].witnesses; i != none;) {
        const Index next = variants_[i].next_witness;
        if (!has_witness(kept, variants_[i].signature))
            variants_[i].next_witness = std::exchange(home.witnesses, i);
        i = next;
    }
    clusters_[ended] = {};
    links_[ended] = link;
    --count_;
}

std::vector<std::string> Clusterer::reasons(ClusterId id) const {
    std::vector<std::string> list;
    const std::vector<RecordNumber>& all = members(id);
    for (std::size_t i = 1; i < std::min(all.size(), most_witnesses) && list.size() < most_reasons;
         ++i) {
        const auto [from, to] = links_[all[i]];
        const Comparison comparison = compare(variants_[from].profile, variants_[to].profile);
        std::string reason = comparison.is_match()
                                 ? comparison.findings.in_words()
                                 : "copies of one record: same id and description";
        add_once(list, std::move(reason));
    }
    return list;
}

std::vector<ClusterId> Clusterer::other_editions(ClusterId id) const {
    std::vector<ClusterId> editions;
    std::vector<Index> found;
    std::vector<std::uint64_t> works{0};
    for (Index i = clusters_[id].witnesses; i != none; i = variants_[i].next_witness) {
        const Profile& profile = variants_[i].profile;
        const std::uint64_t work = work_key(profile);
        if (contains(works, work)) continue;
        works.push_back(work);
        found.clear();
        keys_.find(work, found);
        for (const Index other : found) {
            if (home_of(other) != id && is_same_work(profile, variants_[other].profile)) {
                editions.push_back(home_of(other));
            }
        }
    }
    sort_unique(editions);
    editions.resize(std::min(editions.size(), most_editions));
    return editions;
}

std::size_t Clusterer::bytes() const {
    return variants_.size() * sizeof(Variant) + token_bytes_ + keys_.bytes() +
           clusters_.size() * (sizeof(Cluster) + sizeof(RecordNumber)) +
           count_ * 2 * allocation_overhead + homes_.capacity() * sizeof(ClusterId) +
           links_.capacity() * sizeof(Link);
}

}  // namespace latticegate::merge
