#include "gateway/search/results/list.hpp"

#include <algorithm>
#include <numeric>

namespace latticegate::search {
namespace {

using By = merge::SortKey::By;

/// What clusters are compared by.
struct Ranked {
    merge::ClusterId id = 0;
    bool verified = false;
    float score = 0;
    std::pair<std::uint32_t, std::uint16_t> place{UINT32_MAX,
                                                  0};  // Its earliest, and in which database.
    std::vector<std::string> texts;                    // For each sort key.
};

bool precedes(const Ranked& a, const Ranked& b, const std::vector<merge::SortKey>& keys) {
    for (std::size_t i = 0; i < keys.size() && keys[i].by != By::relevance; ++i) {
        if (keys[i].by == By::position)
            return keys[i].descending ? a.place > b.place : a.place < b.place;
        const std::string &x = a.texts[i], &y = b.texts[i];
        if (x.empty() != y.empty()) return y.empty();  // What has no value comes last, either way.
        if (x != y) return keys[i].descending ? x > y : x < y;
    }
    if (a.verified != b.verified) return a.verified;
    return a.score != b.score ? a.score > b.score : a.place < b.place;
}

}  // namespace

ResultList::ResultList(ResultPool& pool, const merge::Ranker& ranker, Arrangement arrangement)
    : pool_(pool),
      ranker_(ranker),
      arrangement_(std::move(arrangement)),
      admitted_(arrangement_.narrowings.size()) {}

bool ResultList::concerns(std::string_view database) const {
    const auto& narrowings = arrangement_.narrowings;
    // With two databases asked for at once, either may bring the record that completes a cluster.
    const auto by_database = [](const merge::Narrowing& one) {
        return one.facet() == merge::Facet::database;
    };
    return std::none_of(narrowings.begin(), narrowings.end(), by_database) ||
           std::any_of(narrowings.begin(), narrowings.end(), [&](const merge::Narrowing& one) {
               return by_database(one) && one.concerns(database);
           });
}

bool ResultList::admits(merge::ClusterId id) const {
    const auto& members = pool_.clusters().members(id);
    return !members.empty() &&
           std::all_of(admitted_.begin(), admitted_.end(), [&](const std::vector<bool>& admitted) {
               return std::any_of(members.begin(), members.end(),
                                  [&](merge::RecordNumber member) { return admitted[member]; });
           });
}

void ResultList::gather() {
    const std::vector<ResultPool::Entry>& entries = pool_.entries();
    if (gathered_ == entries.size()) return;
    for (std::size_t i = 0; i < admitted_.size(); ++i) {
        for (std::size_t record = gathered_; record < entries.size(); ++record) {
            admitted_[i].push_back(arrangement_.narrowings[i].admits(
                pool_.database_of(entries[record]), entries[record].record));
        }
    }
    gathered_ = entries.size();
    is_served_.resize(gathered_);
    for (const merge::ClusterId id : served_) is_served_[id] = true;
    waiting_.clear();
    for (merge::ClusterId id = 0; id < gathered_; ++id) {
        if (!is_served_[id] && admits(id)) waiting_.push_back(id);
    }
}

void ResultList::order() {
    gather();
    if (ordered_ == gathered_) return;
    ordered_ = gathered_;
    // The served clusters come along, since they count towards the rarity of a word.
    std::vector<Ranked> ranking;
    std::vector<merge::Fit> fits;
    ranking.reserve(size());
    fits.reserve(size());
    for (const auto* part : {&waiting_, &served_}) {
        for (const merge::ClusterId id : *part) {
            Ranked& ranked = ranking.emplace_back(Ranked{id});
            merge::Fit& fit = fits.emplace_back();
            for (const merge::RecordNumber member : pool_.clusters().members(id)) {
                const ResultPool::Entry& entry = pool_.entries()[member];
                fit.include(entry.fit);
                ranked.verified |= entry.verified;
                ranked.place = std::min(ranked.place, {entry.position, entry.database});
            }
        }
    }
    const merge::Rarities rarities = ranker_.rarities({}, fits);
    ranking.resize(waiting_.size());
    for (std::size_t i = 0; i < ranking.size(); ++i) {
        ranking[i].score = ranker_.score(fits[i], rarities);
        for (const merge::SortKey& key : arrangement_.sort) {
            if (key.by == By::relevance || key.by == By::position) break;
            ranking[i].texts.push_back(merge::sort_text(key.by, pool_.records(ranking[i].id)));
        }
    }
    std::iota(waiting_.begin(), waiting_.end(), 0);
    std::sort(waiting_.rbegin(), waiting_.rend(), [&](std::size_t a, std::size_t b) {
        return precedes(ranking[a], ranking[b], arrangement_.sort);
    });
    for (merge::ClusterId& place : waiting_) place = ranking[place].id;
}

void ResultList::shrink() {
    is_served_ = std::vector<bool>();
    waiting_ = std::vector<merge::ClusterId>();
    for (std::vector<bool>& admitted : admitted_) admitted = std::vector<bool>();
    gathered_ = ordered_ = 0;
}

std::size_t ResultList::size() {
    if (admitted_.empty()) return pool_.clusters().cluster_count();
    gather();
    return served_.size() + waiting_.size();
}

void ResultList::serve(std::size_t count) {
    if (served_.size() >= count) return;
    order();
    if (served_.empty()) served_from_ = waiting_.size();
    while (served_.size() < count && !waiting_.empty()) {
        served_.push_back(waiting_.back());
        is_served_[waiting_.back()] = true;
        pool_.pin(waiting_.back());
        waiting_.pop_back();
    }
}

merge::ClusterId ResultList::at(std::size_t position) {
    if (position < served_.size()) return served_[position];
    order();
    return waiting_[waiting_.size() - 1 - (position - served_.size())];
}

std::vector<FacetCounts> ResultList::facets(std::size_t limit) {
    gather();
    merge::FacetCounter counter;
    for (merge::ClusterId id = 0; id < gathered_; ++id) {
        if (!admits(id)) continue;
        for (const merge::RecordNumber member : pool_.clusters().members(id)) {
            const ResultPool::Entry& entry = pool_.entries()[member];
            counter.add(id, pool_.database_of(entry), entry.record);
        }
    }
    std::vector<FacetCounts> all;
    all.reserve(merge::facet_count);
    for (std::size_t i = 0; i < merge::facet_count; ++i) {
        const auto facet = static_cast<merge::Facet>(i);
        all.push_back(
            {facet, counter.top(facet, facet == merge::Facet::database ? SIZE_MAX : limit)});
    }
    return all;
}

}  // namespace latticegate::search
