#include "gateway/catalog/index/ranking.hpp"

#include <algorithm>
#include <numeric>
#include <ranges>
#include <utility>

#include <boost/unordered/unordered_flat_map.hpp>

#include "base/lists.hpp"
#include "gateway/catalog/index/columns.hpp"
#include "gateway/catalog/index/sort_texts.hpp"
#include "gateway/catalog/index/word_places.hpp"

namespace latticegate::catalog {
namespace {

using merge::SortKey;

constexpr std::size_t hits_between_checkpoints = 1U << 14U;

/// A counting sort, since guesses have few different values. Ties stay as they are.
std::vector<std::uint32_t> best_first(const std::vector<float>& scores) {
    boost::unordered_flat_map<float, std::uint32_t> next_place;
    for (const float score : scores) ++next_place[score];
    std::vector<float> distinct;
    distinct.reserve(next_place.size());
    for (const auto& [score, count] : next_place) distinct.push_back(score);
    std::ranges::sort(distinct, std::greater());
    std::uint32_t taken = 0;
    for (const float score : distinct) taken += std::exchange(next_place[score], taken);

    std::vector<std::uint32_t> order(scores.size());
    for (std::uint32_t hit = 0; hit < scores.size(); ++hit) order[next_place[scores[hit]]++] = hit;
    return order;
}

/// The first eight bytes as a number, which settles most comparisons without the text.
std::uint64_t opening_of(std::string_view text) {
    std::uint64_t opening = 0;
    for (std::size_t i = 0; i < sizeof opening; ++i)
        opening = opening << 8U | (i < text.size() ? static_cast<unsigned char>(text[i]) : 0U);
    return opening;
}

/// The hits, at first in the order of storage. Each step leaves its ties as the one before left
/// them, so the keys are taken from the last to the first.
class HitOrder {
public:
    HitOrder(const Index& index, const RecordSet& hits)
        : index_(index), hits_(hits), numbers_(hits.numbers()), order_(numbers_.size()) {
        std::iota(order_.begin(), order_.end(), 0);
    }

    void reverse() { std::ranges::reverse(order_); }

    /// Only as the first step.
    void by_guess(const merge::Ranker& ranker, const WordPlaces& places,
                  const merge::Rarities& rarities) {
        const std::vector<std::uint32_t> marks = title_marks();
        std::vector<float> scores(numbers_.size());
        for (std::size_t hit = 0; hit < scores.size(); ++hit) {
            if (hit % hits_between_checkpoints == 0) index_.checkpoint();
            scores[hit] = ranker.score(ranker.guess(places.of(hit), marks[hit]), rarities);
        }
        order_ = best_first(scores);
    }

    /// Orders the first hits among themselves, with ties in the order of storage.
    void best_by_score(const merge::Ranker& ranker, const merge::Rarities& rarities,
                       const RecordOf& record_of) {
        const auto best = std::span(order_).first(std::min(order_.size(), hits_scored_exactly));
        std::ranges::sort(best);
        std::vector<std::pair<float, std::uint32_t>> scored;
        scored.reserve(best.size());
        for (const std::uint32_t hit : best) {
            index_.checkpoint();
            const std::optional<converters::Record> record = record_of(numbers_[hit]);
            const float score = record ? ranker.score(ranker.fit(*record), rarities) : 0;
            scored.emplace_back(-score, hit);
        }
        std::ranges::sort(scored);
        for (std::size_t i = 0; i < best.size(); ++i) best[i] = scored[i].second;
    }

    void by_text(const SortKey& key) {
        struct Entry {
            std::uint64_t opening;
            std::uint32_t hit;
            bool is_long;  // The opening is not all of the text.
        };
        const SortTexts texts(index_.connection, key.by, numbers_, index_.checkpoint);
        std::vector<Entry> entries;
        entries.reserve(order_.size());
        for (const std::uint32_t hit : order_) {
            const std::string_view text = texts[hit];
            entries.push_back({opening_of(text), hit, text.size() > sizeof(Entry::opening)});
        }
        const auto is_less = [&texts](const Entry& a, const Entry& b) {
            if (a.opening != b.opening) return a.opening < b.opening;
            return b.is_long && texts[a.hit] < texts[b.hit];
        };
        // What has no value comes last, either way.
        const auto without_value =
            std::ranges::stable_partition(entries, [](const Entry& e) { return e.opening != 0; });
        index_.checkpoint();
        std::stable_sort(entries.begin(), without_value.begin(),
                         [&](const Entry& a, const Entry& b) {
                             return key.descending ? is_less(b, a) : is_less(a, b);
                         });
        for (std::size_t i = 0; i < order_.size(); ++i) order_[i] = entries[i].hit;
    }

    [[nodiscard]] std::vector<RecordNumber> numbers() && {
        for (std::uint32_t& hit : order_) hit = numbers_[hit];
        return std::move(order_);
    }

private:
    /// All 0 if the index has none.
    [[nodiscard]] std::vector<std::uint32_t> title_marks() const {
        std::vector<std::uint32_t> marks(numbers_.size());
        if (!index_.has_listing) return marks;
        const RecordPositions positions(hits_);
        ColumnReader(index_.connection, index_.checkpoint)
            .for_each_entry(layout::title_marks, hits_, [&](TermId mark, RecordNumber number) {
                marks[positions.of(number)] = mark;
            });
        return marks;
    }

    const Index& index_;
    const RecordSet& hits_;
    const std::vector<RecordNumber> numbers_;
    std::vector<std::uint32_t> order_;  // Of positions in `numbers_`.
};

}  // namespace

Ranking rank_hits(const Index& index, const Hits& hits, std::span<const SortKey> sort,
                  const merge::Ranker& ranker, const RecordOf& record_of) {
    // Relevance and position leave no ties, so any keys after them say nothing.
    const auto last_key = std::ranges::find_if(
        sort, [](const SortKey& key) { return !contains(stored_sort_keys, key.by); });
    const std::span text_keys(sort.begin(), last_key);
    const bool can_sort = !sort.empty() && (text_keys.empty() || index.has_listing);
    if (!can_sort) return {.word_counts = WordPlaces(index, hits, ranker).counts()};

    Ranking ranking{.is_sorted = true};
    HitOrder order(index, hits.numbers);
    if (last_key != sort.end() && last_key->by == SortKey::By::position) {
        if (last_key->descending) order.reverse();
    } else {
        const WordPlaces places(index, hits, ranker);
        ranking.word_counts = places.counts();
        const merge::Rarities rarities = ranker.rarities({&ranking.word_counts, 1}, {});
        const bool has_words = !ranker.words().empty();
        if (has_words) order.by_guess(ranker, places, rarities);
        if (has_words && text_keys.empty()) order.best_by_score(ranker, rarities, record_of);
    }
    for (const SortKey& key : std::views::reverse(text_keys)) order.by_text(key);
    ranking.order = std::move(order).numbers();
    return ranking;
}

}  // namespace latticegate::catalog
