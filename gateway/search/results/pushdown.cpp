#include "gateway/search/results/pushdown.hpp"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace latticegate::search {
namespace {

/// So that a page and the next, or two readers, need not each have them counted.
constexpr std::size_t least_counted_values = 100;
constexpr const char* facets_hint = "count facets";

std::size_t bytes_of(const Pushdown::State& state) {
    std::size_t bytes = 0;
    for (const merge::HitCounts& facet : state.facets) {
        for (const merge::FacetValue& one : facet.values)
            bytes += sizeof(one) + one.value.capacity();
    }
    return bytes;
}

}  // namespace

Pushdown::Pushdown(const Backend& backend, std::shared_ptr<const Question> question,
                   const Prepared& prepared, net::Clock::time_point now)
    : backend_(&backend),
      question_(std::move(question)),
      is_exact_(!prepared.is_widened),
      is_one_list_(prepared.plan.searches.size() == 1) {
    const dbconf::Database& database = *backend.database;
    const bool ranks = sort().empty() && database.relevance;
    const bool counts = backend.is_local() || (!database.facet_fields.empty() && has_true_counts());
    state_.asks_order =
        (backend.can_sort(sort()) || ranks) && !backend.refused_hints->has(order_hint(), now);
    state_.asks_facets =
        counts && is_exact_ && is_one_list_ && !backend.refused_hints->has(facets_hint, now);
}

void Pushdown::restore(State state) {
    state_ = std::move(state);
    bytes_of_counts_ = bytes_of(state_);
}

std::string Pushdown::order_hint() const {
    return sort().empty() ? "rank its hits" : fmt::format("sort by {}", name_of(sort()[0].by));
}

bool Pushdown::is_sorted() const {
    if (!state_.asks_order || !state_.is_in_order || !is_one_list_) return false;
    if (is_by_position(sort())) return false;
    return backend_->is_local() || (sort().size() == 1 && !state_.last_value.empty());
}

bool Pushdown::is_ranked() const { return state_.asks_order && sort().empty(); }

bool Pushdown::has_true_counts() const {
    const auto is_of_values = [](const merge::Narrowing& narrowing) {
        return narrowing.facet() != merge::Facet::database;
    };
    if (!is_exact_ || !is_one_list_) return false;
    return state_.is_narrowed ||
           std::ranges::none_of(question_->arrangement.narrowings, is_of_values);
}

bool Pushdown::can_count(std::size_t facet_values) const {
    return state_.asks_facets && state_.facet_values < std::min(facet_values, most_counted_values);
}

void Pushdown::add_to(targets::Fetch& fetch, std::size_t facet_values) const {
    if (can_count(facet_values) && !fetch.is_hint)
        fetch.facet_values =
            facet_values <= least_counted_values ? least_counted_values : most_counted_values;
    if (backend_->is_local()) {
        fetch.narrowings = question_->arrangement.narrowings;
        fetch.ranker = std::shared_ptr<const merge::Ranker>(question_, &question_->ranker);
        // The list reverses positions itself.
        if (!is_by_position(sort()))
            fetch.sort = sort().empty() ? std::vector{merge::SortKey{}} : sort();
        // The sources that the narrowing names are those of the union catalogue.
        const auto is_for_other = [this](const merge::Narrowing& narrowing) {
            return narrowing.facet() == merge::Facet::database &&
                   std::ranges::none_of(backend_->scope, [&](const std::string& source) {
                       return narrowing.concerns(source);
                   });
        };
        std::erase_if(fetch.narrowings, is_for_other);
    } else if (is_ranked()) {
        fetch.query = by_relevance(fetch.query);
    } else if (state_.asks_order && fetch.count > 0) {
        fetch.sort = {sort()[0]};
    }
}

bool Pushdown::give_up(const targets::Fetch& failed, Fault fault, bool has_records) {
    if (backend_->is_local()) return false;
    failure_ = fault;
    const bool was_ordered = state_.asks_order && (is_ranked() || !failed.sort.empty());
    if (failed.facet_values > 0) {
        state_.asks_facets = false;
        given_up_ = facets_hint;
    } else if (was_ordered && !has_records) {
        state_.asks_order = false;
        given_up_ = order_hint();
    } else {
        given_up_.clear();
        return false;
    }
    return true;
}

std::vector<std::string> Pushdown::take(const targets::Fetch& fetch, targets::Batch& batch,
                                        std::span<const FilteredRecord> records,
                                        net::Clock::time_point now) {
    if (!batch.hits) return {};
    state_.is_narrowed = batch.is_narrowed;
    if (state_.word_counts.words.empty()) state_.word_counts = std::move(batch.word_counts);
    if (fetch.facet_values > 0) {
        state_.facet_values = fetch.facet_values;
        state_.facets = std::move(batch.facets);
        bytes_of_counts_ = bytes_of(state_);
    }
    // A file's index is shared by all searches, and has a bound of its own.
    if (backend_->catalog) bytes_of_list_ = std::max(bytes_of_list_, batch.list_bytes);
    if (!fetch.sort.empty() && !records.empty()) {
        state_.is_in_order &= batch.is_sorted;
        if (!backend_->is_local()) {
            state_.is_in_order &= *batch.hits <= backend_->database->sort_limit;
            check_order(records);
        }
    }
    if (given_up_.empty() || batch.failure) return {};
    const std::string hint = std::exchange(given_up_, {});
    backend_->refused_hints->note(hint, failure_, now);
    if (failure_ == Fault::unavailable) return {};
    return {fmt::format("it refused to {}, although its file says that it can", hint)};
}

/// A server may file titles otherwise, or accept a sort and do none. Its order still helps then,
/// but no page is said to cover all hits.
void Pushdown::check_order(std::span<const FilteredRecord> records) {
    constexpr std::string_view no_value = "\xFF";  // No text has this byte.
    const merge::SortKey key = sort()[0];
    for (const FilteredRecord& one : records) {
        if (!state_.is_in_order) return;
        std::string value = merge::sort_text(key.by, {&one.record, 1});
        const std::string& last = state_.last_value;
        if (value.empty()) {
            // Those without a value come last here, so a server that starts with them is not in
            // order.
            state_.is_in_order = !last.empty();
            value = no_value;
        } else if (!last.empty()) {
            state_.is_in_order =
                last != no_value && (key.descending ? value <= last : value >= last);
        }
        state_.last_value = std::move(value);
    }
}

}  // namespace latticegate::search
