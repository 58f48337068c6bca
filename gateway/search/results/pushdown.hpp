// What a database is asked to do over all its hits besides finding them: to order and to count
// them.
//
// None of it decides which records belong. So what the database refuses is given up, and the search
// is sent again without it.
#pragma once

#include "gateway/search/backend.hpp"
#include "gateway/search/results/filter_stage.hpp"

namespace latticegate::search {

/// The most values of a facet that a database is asked to count.
inline constexpr std::size_t most_counted_values = 1000;

/// Belongs to its source. The backend and the question must outlive it.
class Pushdown {
public:
    struct State {
        bool asks_order = false, asks_facets = false;
        bool is_in_order = true;  // As far as its records have shown.
        std::string last_value;   // Of the sort key, in the last record.
        bool is_narrowed = false;
        std::size_t facet_values = 0;  // That it has been asked for.
        std::vector<merge::HitCounts> facets;
        merge::WordCounts word_counts;
    };

    Pushdown() = default;
    Pushdown(const Backend&, std::shared_ptr<const Question>, const Prepared&,
             net::Clock::time_point now);

    [[nodiscard]] const State& state() const { return state_; }
    void restore(State);

    /// Of the counts, and of the order that an index keeps for this set alone.
    [[nodiscard]] std::size_t bytes() const { return bytes_of_counts_ + bytes_of_list_; }
    /// Whether it gives its hits in the order of the question. A server must have shown that it
    /// does, and its relevance never counts.
    [[nodiscard]] bool is_sorted() const;
    /// Whether it gives them in its own order of relevance.
    [[nodiscard]] bool is_ranked() const;
    /// Whether its hits are just those of the query and the narrowings.
    [[nodiscard]] bool has_true_counts() const;
    /// Whether it could count more values of each facet than it has been asked for.
    [[nodiscard]] bool can_count(std::size_t facet_values) const;

    /// Asks for the order, and for facets if `facet_values` are more than it has counted.
    void add_to(targets::Fetch&, std::size_t facet_values) const;
    /// Gives up a part of what the failed fetch asked. False if there was none, or it is too late.
    [[nodiscard]] bool give_up(const targets::Fetch& failed, Fault, bool has_records);
    /// Takes note of an answer. Returns what people are to be told.
    [[nodiscard]] std::vector<std::string> take(const targets::Fetch&, targets::Batch&,
                                                std::span<const FilteredRecord>,
                                                net::Clock::time_point now);

private:
    [[nodiscard]] const std::vector<merge::SortKey>& sort() const {
        return question_->arrangement.sort;
    }
    [[nodiscard]] std::string order_hint() const;
    void check_order(std::span<const FilteredRecord>);

    const Backend* backend_ = nullptr;
    std::shared_ptr<const Question> question_;
    bool is_exact_ = false;     // The plan finds no more than the query.
    bool is_one_list_ = false;  // The plan is one search.
    State state_;
    std::size_t bytes_of_counts_ = 0, bytes_of_list_ = 0;
    // The last hint, and how its fetch failed, until an answer shows that it was at fault.
    std::string given_up_;
    Fault failure_ = Fault::diagnostic;
};

}  // namespace latticegate::search
