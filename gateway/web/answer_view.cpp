// One page of results, with its totals, facets, orders and neighbours.
#include <algorithm>

#include <fmt/core.h>

#include "base/join.hpp"
#include "base/lists.hpp"
#include "gateway/web/views.hpp"

namespace latticegate::web {
namespace {

using merge::Facet;
using search::State;

constexpr std::size_t open_facet_values = 5;

/// In the order in which they are shown.
constexpr std::pair<Facet, std::string_view> facet_labels[] = {
    {Facet::database, "Database"}, {Facet::format, "Format"},     {Facet::author, "Author"},
    {Facet::subject, "Subject"},   {Facet::language, "Language"}, {Facet::year, "Year"}};

constexpr std::pair<std::string_view, std::string_view> orders[] = {{"relevance", "Relevance"},
                                                                    {"date:desc", "Newest first"},
                                                                    {"date", "Oldest first"},
                                                                    {"title", "Title"},
                                                                    {"author", "Author"}};

/// Every link has a position, which is what keeps it from asking failed databases again.
class AnswerView {
public:
    AnswerView(const Page& page, const search::Request& request, const search::Answer& answer,
               Stage stage)
        : page_(page), request_(request), answer_(answer), is_final_(stage == Stage::answer) {}

    [[nodiscard]] View view(const std::vector<std::string>& ignored) const {
        Views results, databases;
        results.reserve(answer_.results.size());
        databases.reserve(answer_.databases.size());
        for (const auto& result : answer_.results) {
            if (lists_results()) results.push_back(result_view(page_, result));
        }
        for (const auto& report : answer_.databases) {
            databases.push_back(database_view(page_, request_, report));
        }
        const bool is_empty = is_final_ && results.empty();
        const auto export_link = [this](std::string format) {
            return page_.search_link(
                with(with(state_, "convert", std::move(format)), "_download", "1"), answer_.start);
        };
        return {{"is_final", is_final_},
                {"page_size", std::to_string(size_)},
                {"own_link",
                 page_.search_link(state_, missing_ > 0 || answer_.start > 1 ? answer_.start : 0)},
                {"first_link", page_.search_link(state_, 1)},
                {"retry_link", page_.search_link(state_)},
                {"browse_link", browse_link()},
                {"heading", heading()},
                {"status", status()},
                {"has_trouble", is_final_ && missing_ > 0},
                {"is_unanswered", is_empty && !answer_.any_answered() && missing_ > 0},
                {"is_unaskable", is_empty && !answer_.any_answered() && missing_ == 0},
                {"is_nothing", is_empty && answer_.any_answered() && answer_.total == 0},
                {"is_past_end", is_empty && answer_.total > 0 && !answer_.has_more},
                {"ignored", if_any(texts(ignored))},
                {"notes", notes()},
                {"results", std::move(results)},
                {"narrowings", if_any(narrowings())},
                {"facets", if_any(facets())},
                {"facets_are_partial", !answer_.partly_counted().empty()},
                {"facets_cover", facets_cover()},
                {"fetched", number(answer_.clusters)},
                {"sort", sort()},
                {"exports", if_any(answer_.results.empty() ? Views() : export_views(export_link))},
                {"pager", pager()},
                {"databases", std::move(databases)}};
    }

private:
    [[nodiscard]] std::size_t count_of(std::initializer_list<State> states) const {
        return std::count_if(
            answer_.databases.begin(), answer_.databases.end(),
            [&](const search::DatabaseReport& report) { return contains(states, report.state); });
    }

    /// What a preview lists stays on the page, so it lists nothing that the next round would
    /// probably move to another.
    [[nodiscard]] bool lists_results() const {
        if (is_final_) return true;
        return answer_.start == 1 && (order_ == "relevance" || count_of({State::pending}) > 0);
    }

    /// Words that were typed into the box stay words there.
    [[nodiscard]] std::string browse_link() const {
        if (!page_.can_browse() || !page_.parameter("lattice").empty()) return {};
        const bool is_simple = std::all_of(state_.begin(), state_.end(), [](const auto& pair) {
            return pair.first == "text" || pair.first == "database" || pair.first == "facet" ||
                   pair.first == "sort";
        });
        if (is_simple) return page_.browse_link({{"q", std::string(page_.parameter("text"))}});
        return page_.browse_link({{"query", to_string(*page_.config().lattice, request_.query)}});
    }

    [[nodiscard]] std::string heading() const {
        if (!is_final_) {
            return answer_.clusters == 0 ? "Searching…"
                                         : counted(answer_.clusters, "result") + " so far";
        }
        if (!answer_.any_answered()) return missing_ > 0 ? "No database answered" : "Not searched";
        if (answer_.total == 0) return "No results";
        return (answer_.total > answer_.clusters ? "Up to " : "") +
               counted(answer_.total, "result");
    }

    [[nodiscard]] std::string status() const {
        const std::size_t all = answer_.databases.size(), answered = count_of({State::ok});
        const std::size_t waiting = count_of({State::pending});
        if (!is_final_) {
            return waiting == 0 ? "Reading more records"
                                : "Waiting for " + counted(waiting, "database");
        }
        if (missing_ > 0)
            return fmt::format("{} of {} did not answer", missing_, counted(all, "database"));
        if (answered < all)
            return fmt::format("Searched {} of {}", answered, counted(all, "database"));
        return "Searched " + (all == 1 ? page_.database_title(answer_.databases[0].plan.id)
                                       : counted(all, "database"));
    }

    [[nodiscard]] Views notes() const {
        if (!is_final_) return {};
        std::vector<std::string> notes;
        if (order_ != "relevance" && !answer_.sort_is_complete && !answer_.results.empty()) {
            notes.emplace_back("This order covers only the records fetched so far.");
        }
        if (answer_.shortfall == search::Shortfall::deadline) {
            notes.emplace_back(
                "Time ran out before this page was full. The next page goes on from here.");
        } else if (answer_.shortfall == search::Shortfall::budget) {
            notes.emplace_back(
                "Few of the records checked so far match. The next page checks more.");
        }
        return texts(notes);
    }

    [[nodiscard]] std::string value_label(Facet facet, const std::string& value) const {
        if (facet == Facet::database) return page_.database_title(value);
        if (facet == Facet::language) return language_name(value);
        return facet == Facet::format ? capitalized(value) : value;
    }

    [[nodiscard]] net::Pairs state_without(const merge::Narrowing* left_out) const {
        net::Pairs pairs = with(state_, "facet", "");
        for (const merge::Narrowing& one : request_.arrangement.narrowings) {
            if (&one == left_out) continue;
            pairs.emplace_back("facet",
                               fmt::format("{}:{}", name_of(one.facet()), one.values()[0]));
        }
        return pairs;
    }

    [[nodiscard]] Views narrowings() const {
        Views views;
        for (const auto& [facet, label] : facet_labels) {
            for (const merge::Narrowing& one : request_.arrangement.narrowings) {
                if (one.facet() != facet) continue;
                views.push_back({{"facet", label},
                                 {"label", value_label(facet, one.values()[0])},
                                 {"link", page_.search_link(state_without(&one), 1)}});
            }
        }
        return views;
    }

    [[nodiscard]] View facet_value(Facet facet, const merge::FacetValue& value) const {
        const auto& all = request_.arrangement.narrowings;
        const auto chosen = std::find_if(all.begin(), all.end(), [&](const merge::Narrowing& one) {
            return one.facet() == facet && one.values()[0] == value.value;
        });
        net::Pairs pairs = state_without(chosen == all.end() ? nullptr : &*chosen);
        if (chosen == all.end()) {
            pairs.emplace_back("facet", fmt::format("{}:{}", name_of(facet), value.value));
        }
        return {{"label", value_label(facet, value.value)},
                {"count", number(value.count)},
                {"is_chosen", chosen != all.end()},
                {"link", page_.search_link(std::move(pairs), 1)}};
    }

    [[nodiscard]] Views facets() const {
        Views views;
        for (const auto& [facet, label] : facet_labels) {
            Views first, rest;
            for (const search::FacetCounts& counts : answer_.facets) {
                if (counts.facet != facet) continue;
                for (const merge::FacetValue& value : counts.values) {
                    (first.size() < open_facet_values ? first : rest)
                        .push_back(facet_value(facet, value));
                }
            }
            if (first.empty()) continue;
            views.push_back({{"name", name_of(facet)},
                             {"label", label},
                             {"values", std::move(first)},
                             {"more", if_any(std::move(rest))}});
        }
        return views;
    }

    [[nodiscard]] std::string facets_cover() const {
        std::vector<std::string> titles = answer_.partly_counted();
        if (titles.empty()) return is_final_ && missing_ == 0 ? "Counts are of all the hits." : "";
        constexpr std::size_t most_named = 3;
        for (std::string& id : titles) id = page_.database_title(id);
        const std::string whose =
            titles.size() > most_named ? counted(titles.size(), "database") : join_as_prose(titles);
        return fmt::format("From {}, only the records fetched so far are counted.", whose);
    }

    [[nodiscard]] View sort() const {
        std::string_view current = order_;
        Views options;
        for (const auto& [key, label] : orders) {
            if (key == order_) current = label;
            options.push_back(
                {{"label", label},
                 {"is_chosen", key == order_},
                 {"link", page_.search_link(with(state_, "sort", std::string(key)), 1)}});
        }
        return {{"current", current}, {"options", std::move(options)}};
    }

    /// The first page and those around this one, as far as they are known to exist.
    [[nodiscard]] Views page_numbers() const {
        if ((answer_.start - 1) % size_ != 0 || answer_.shortfall != search::Shortfall::none)
            return {};
        const std::size_t current = (answer_.start - 1) / size_ + 1;
        const std::size_t known =
            std::max((answer_.clusters + size_ - 1) / size_, current + (answer_.has_more ? 1 : 0));
        const std::size_t first = current > 4 ? current - 1 : 1;
        Views pages;
        const auto add = [&](std::size_t page) {
            pages.push_back({{"number", number(page)},
                             {"is_current", page == current},
                             {"follows_gap", page > 1 && page == first},
                             {"link", page_.search_link(state_, (page - 1) * size_ + 1)}});
        };
        if (first > 1) add(1);
        const std::size_t last = std::min(known, std::max<std::size_t>(current + 1, 5));
        for (std::size_t page = first; page <= last; ++page) add(page);
        return pages;
    }

    [[nodiscard]] View pager() const {
        const std::size_t start = answer_.start, next = start + answer_.results.size();
        if (!is_final_ || (!answer_.has_more && (start == 1 || next == start))) return {};
        return {
            {"range", next == start ? "" : fmt::format("{}–{}", number(start), number(next - 1))},
            {"previous_link",
             start > 1 ? page_.search_link(state_, start - std::min(size_, start - 1)) : ""},
            {"next_link", answer_.has_more ? page_.search_link(state_, next) : ""},
            {"pages", page_numbers()}};
    }

    const Page& page_;
    const search::Request& request_;
    const search::Answer& answer_;
    bool is_final_;
    net::Pairs state_ = page_.state();
    std::size_t size_ = std::clamp<std::size_t>(request_.count, 1, search::max_page_size);
    std::size_t missing_ = answer_.databases.size() - count_of({State::ok, State::skipped});
    std::string order_ = answer_.sort.empty() ? "relevance" : to_string(answer_.sort);
};

}  // namespace

View answer_view(const Page& page, const search::Request& request, const search::Answer& answer,
                 Stage stage, const std::vector<std::string>& ignored) {
    return AnswerView(page, request, answer, stage).view(ignored);
}

}  // namespace latticegate::web
