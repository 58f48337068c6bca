#include "gateway/search/results/list.hpp"

#include <algorithm>
#include <numeric>

namespace latticegate::search {
namespace {

using By = merge::SortKey::By;

/// Looking for a cluster's other editions takes longer than all the rest of ranking it.
constexpr std::size_t most_with_editions = 200;

/// What clusters are compared by.
struct Ranked {
    merge::ClusterId id = 0;
    bool verified = false;
    bool has_exact_title = false;
    float score = 0;
    std::size_t standing = 0;  // The catalogues that hold it, and its other editions.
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
    // Exact titles tie: how often a record repeats the words does not say which was meant.
    const bool ties = a.score == b.score || (a.has_exact_title && b.has_exact_title);
    if (ties && a.standing != b.standing) return a.standing > b.standing;
    return a.score != b.score ? a.score > b.score : a.place < b.place;
}

}  // namespace

ResultList::ResultList(ResultPool& pool, const merge::Ranker& ranker, Arrangement arrangement)
    : pool_(pool),
      ranker_(ranker),
      arrangement_(std::move(arrangement)),
      admitted_(arrangement_.narrowings.size()) {}

bool ResultList::concerns(const std::string& database, std::span<const std::string> sources) const {
    // With two databases asked for at once, either may bring the record that completes a cluster.
    bool is_by_database = false;
    for (const merge::Narrowing& one : arrangement_.narrowings) {
        if (one.facet() != merge::Facet::database) continue;
        is_by_database = true;
        const auto is_named = [&one](const std::string& name) { return one.concerns(name); };
        if (is_named(database) || std::ranges::any_of(sources, is_named)) return true;
    }
    return !is_by_database;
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
    const merge::Rarities rarities = pool_.rarities(ranker_);
    std::vector<Ranked> ranking;
    ranking.reserve(waiting_.size());
    for (const merge::ClusterId id : waiting_) {
        Ranked& ranked = ranking.emplace_back(Ranked{.id = id, .standing = pool_.holders(id)});
        merge::Fit fit;
        for (const merge::RecordNumber member : pool_.clusters().members(id)) {
            const ResultPool::Entry& entry = pool_.entries()[member];
            fit.include(entry.fit);
            ranked.verified |= entry.verified;
            ranked.place = std::min(ranked.place, {entry.position, entry.database});
        }
        ranked.has_exact_title = fit.has_exact_title();
        ranked.score = ranker_.score(fit, rarities);
        for (const merge::SortKey& key : arrangement_.sort) {
            if (key.by == By::relevance || key.by == By::position) break;
            ranked.texts.push_back(merge::sort_text(key.by, pool_.records(id)));
        }
    }
    std::vector<Ranked*> best(ranking.size());
    std::iota(best.begin(), best.end(), ranking.data());
    const auto in_order = [this](const Ranked* a, const Ranked* b) {
        return precedes(*a, *b, arrangement_.sort);
    };
    std::ranges::sort(best, in_order);
    const std::span<Ranked*> leaders =
        std::span(best).first(std::min(best.size(), most_with_editions));
    for (Ranked* ranked : leaders)
        ranked->standing += pool_.clusters().other_editions(ranked->id).size();
    std::ranges::sort(leaders, in_order);
    std::ranges::transform(best, waiting_.rbegin(), &Ranked::id);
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

std::size_t ResultList::reach_of(std::size_t database) {
    order();
    std::vector<bool> has_member(gathered_);
    std::size_t clusters = 0;
    std::optional<merge::ClusterId> last;
    for (merge::RecordNumber number = 0; number < gathered_; ++number) {
        const merge::ClusterId id = pool_.clusters().cluster_of(number);
        if (pool_.entries()[number].database != database || !admits(id)) continue;
        last = id;
        clusters += has_member[id] ? 0 : 1;
        has_member[id] = true;
    }
    // A cluster may stand earlier than its last record would, by another member's value.
    const auto waiting = std::ranges::find(waiting_, last);
    const auto before_and_own = static_cast<std::size_t>(waiting_.end() - waiting);
    return std::max(clusters, before_and_own > 0 ? served_.size() + before_and_own : 0);
}

void ResultList::add_unread(const DatabaseCounts& counts, merge::FacetCounter& counter) const {
    if (counts.facets.empty()) return;
    merge::FacetCounter fetched;
    for (merge::RecordNumber number = 0; number < gathered_; ++number) {
        const ResultPool::Entry& entry = pool_.entries()[number];
        if (entry.database == counts.database)
            fetched.add(number, pool_.database_of(entry), entry.record);
    }
    for (const auto& [facet, values] : counts.facets) {
        for (const auto& [value, count] : values)
            counter.add(facet, value, count - std::min(count, fetched.count_of(facet, value)));
    }
}

std::vector<FacetCounts> ResultList::facets(std::size_t limit,
                                            std::span<const DatabaseCounts> counted) {
    gather();
    merge::FacetCounter counter;
    for (merge::ClusterId id = 0; id < gathered_; ++id) {
        if (!admits(id)) continue;
        for (const merge::RecordNumber member : pool_.clusters().members(id)) {
            const ResultPool::Entry& entry = pool_.entries()[member];
            counter.add(id, pool_.database_of(entry), entry.record);
        }
    }
    for (const DatabaseCounts& counts : counted) add_unread(counts, counter);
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
