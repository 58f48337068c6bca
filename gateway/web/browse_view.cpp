#include "gateway/web/browse_view.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/parse_number.hpp"
#include "base/percent.hpp"
#include "dbconf/read/union_settings.hpp"
#include "gateway/web/views.hpp"

namespace latticegate::web {
namespace {

using search::BrowseDimension;
using search::BrowseValue;

constexpr std::size_t open_values = 6;
/// Longer stretches without a record are shown as one gap.
constexpr int most_empty_bars = 3;
constexpr std::size_t shortest_bar = 3, tallest_bar = 88;  // In pixels.

int year_of(std::string_view value) { return leading_number<int>(value).value_or(0); }

/// "1800–1899", "1810s" or "1816".
std::string period(int first, int years) {
    if (years == 1) return std::to_string(first);
    return years == 10 && first > 0 ? fmt::format("{}s", first)
                                    : fmt::format("{}–{}", first, first + years - 1);
}

class BrowseView {
public:
    BrowseView(const Page& page, const search::BrowseRequest& request,
               const search::BrowseAnswer& answer)
        : page_(page), request_(request), answer_(answer) {}

    [[nodiscard]] View view() const {
        Views results, timelines, lists, trails;
        results.reserve(answer_.results.size());
        for (const search::Result& result : answer_.results)
            results.push_back(result_view(page_, result));
        for (const BrowseDimension& dimension : answer_.dimensions) {
            if (!dimension.path.empty()) trails.push_back(trail(dimension));
            if (dimension.values.empty()) continue;
            dimension.is_timeline ? timelines.push_back(timeline(dimension))
                                  : lists.push_back(list(dimension));
        }
        add_search_trails(trails);
        std::vector<std::string> notes = answer_.warnings;
        for (std::string& note : notes) note = capitalized(std::move(note));
        return {{"heading", answer_.total == 0 ? "No records" : counted(answer_.total, "record")},
                {"status", status()},
                {"notes", texts(notes)},
                {"is_nothing", answer_.total == 0 && !trails.empty()},
                {"is_past_end", answer_.total > 0 && results.empty()},
                {"top_link", page_.browse_link({})},
                {"first_link", page_.browse_link(state_)},
                {"search_link", search_link()},
                {"trails", if_any(std::move(trails))},
                {"timelines", std::move(timelines)},
                {"dimensions", if_any(std::move(lists))},
                {"results", std::move(results)},
                {"pager", pager()}};
    }

private:
    [[nodiscard]] std::string status() const {
        const auto& sources = answer_.sources;
        return "In the union catalogue of " + (sources.size() == 1
                                                   ? page_.database_title(sources.front().name)
                                                   : counted(sources.size(), "database"));
    }

    [[nodiscard]] std::string search_link() const {
        const net::Pairs terms = with(with({}, "text", std::string(page_.parameter("q"))), "query",
                                      std::string(page_.parameter("query")));
        return terms.empty() ? "" : page_.search_link(terms);
    }

    /// Null if the catalogue was indexed under another configuration, and this one lacks it.
    [[nodiscard]] const dbconf::Level* level_of(const BrowseDimension& dimension,
                                                std::size_t depth) const {
        for (const dbconf::Dimension& declared : page_.config().union_catalog->dimensions) {
            if (declared.name == dimension.name && depth < declared.levels.size() &&
                declared.levels[depth].name == dimension.levels.at(depth)) {
                return &declared.levels[depth];
            }
        }
        return nullptr;
    }

    [[nodiscard]] std::string label(const BrowseDimension& dimension, std::size_t depth,
                                    const std::string& value) const {
        const dbconf::Level* level = level_of(dimension, depth);
        if (level == nullptr) return value;
        if (level->years != 0) return period(year_of(value), level->years);
        if (level->is_database()) return page_.database_title(value);
        if (level->attribute == lattice::attr::language) return language_name(value);
        return level->attribute == lattice::attr::format ? capitalized(value) : value;
    }

    /// To the same place, with only the first `depth` steps in this dimension.
    [[nodiscard]] std::string link_up(const BrowseDimension& dimension, std::size_t depth) const {
        net::Pairs pairs = with(state_, dimension.name, "");
        for (std::size_t i = 0; i < depth; ++i)
            pairs.emplace_back(dimension.name, dimension.path[i]);
        return page_.browse_link(pairs);
    }

    [[nodiscard]] View step(const BrowseDimension& dimension, const BrowseValue& value) const {
        net::Pairs pairs = state_;
        pairs.emplace_back(dimension.name, value.value);
        return {{"label", label(dimension, dimension.path.size(), value.value)},
                {"count", number(value.count)},
                {"link", page_.browse_link(pairs)}};
    }

    [[nodiscard]] View trail(const BrowseDimension& dimension) const {
        Views steps;
        for (std::size_t depth = 1; depth <= dimension.path.size(); ++depth) {
            steps.push_back(
                {{"label", label(dimension, depth - 1, dimension.path[depth - 1])},
                 {"link", depth < dimension.path.size() ? link_up(dimension, depth) : ""}});
        }
        return {{"title", dimension.title},
                {"steps", std::move(steps)},
                {"clear_link", link_up(dimension, 0)}};
    }

    void add_search_trails(Views& trails) const {
        for (const auto& [name, title] : {std::pair{"q", "Words"}, {"query", "Query"}}) {
            if (page_.parameter(name).empty()) continue;
            trails.push_back({{"title", title},
                              {"steps", Views{{{"label", page_.parameter(name)}, {"link", ""}}}},
                              {"clear_link", page_.browse_link(with(state_, name, ""))}});
        }
    }

    [[nodiscard]] static View heading_of(const BrowseDimension& dimension) {
        const bool has_levels = dimension.levels.size() > 1;
        return {{"name", dimension.name},
                {"title", dimension.title},
                {"level", has_levels ? dimension.levels.at(dimension.path.size()) : ""}};
    }

    [[nodiscard]] View list(const BrowseDimension& dimension) const {
        Views first, rest;
        for (const BrowseValue& value : dimension.values)
            (first.size() < open_values ? first : rest).push_back(step(dimension, value));
        const bool is_cut = dimension.distinct > dimension.values.size();
        const bool can_grow = is_cut && request_.values < search::max_browse_values;
        const net::Pairs longer = with(state_, "values", std::to_string(search::max_browse_values));
        View view = heading_of(dimension);
        view.insert(view.end(), {{"values", std::move(first)},
                                 {"more", if_any(std::move(rest))},
                                 {"extent", is_cut ? fmt::format("The commonest {} of {}.",
                                                                 number(dimension.values.size()),
                                                                 number(dimension.distinct))
                                                   : ""},
                                 {"longer_link",
                                  can_grow ? fmt::format("{}#values-{}", page_.browse_link(longer),
                                                         percent_encode(dimension.name))
                                           : ""}});
        return view;
    }

    /// Periods without a record keep their places, so that the bars show the shape of time.
    [[nodiscard]] View timeline(const BrowseDimension& dimension) const {
        std::size_t most = 1;
        for (const BrowseValue& value : dimension.values) most = std::max(most, value.count);
        const int years = std::max(dimension.years, 1);
        Views bars;
        int next = year_of(dimension.values.front().value);
        for (const BrowseValue& value : dimension.values) {
            const int year = year_of(value.value);
            if (year - next > most_empty_bars * years) {
                bars.push_back({{"label", "…"}, {"link", ""}});
                next = year;
            }
            for (; next < year; next += years)
                bars.push_back({{"label", period(next, years)}, {"link", ""}});
            const std::size_t height = std::max(value.count * tallest_bar / most, shortest_bar);
            bars.emplace_back(step(dimension, value))
                .emplace_back("height", std::to_string(height));
            next = year + years;
        }
        View view = heading_of(dimension);
        view.emplace_back("bars", std::move(bars));
        return view;
    }

    [[nodiscard]] std::string link_at(std::size_t start) const {
        return page_.browse_link(with(state_, "start", std::to_string(start)));
    }

    [[nodiscard]] View pager() const {
        const std::size_t start = answer_.start, next = start + answer_.results.size();
        if (next == start || (start == 1 && next > answer_.total)) return {};
        const std::size_t size = std::min(request_.count, search::max_page_size);
        return {{"range", fmt::format("{}–{}", number(start), number(next - 1))},
                {"previous_link", start > 1 ? link_at(start - std::min(size, start - 1)) : ""},
                {"next_link", next <= answer_.total ? link_at(next) : ""},
                {"pages", false}};
    }

    const Page& page_;
    const search::BrowseRequest& request_;
    const search::BrowseAnswer& answer_;
    net::Pairs state_ = page_.state();
};

}  // namespace

View browse_frame(const Page& page) {
    Views kept;
    for (const auto& [name, value] : with(page.state(), "q", ""))
        kept.push_back({{"name", name}, {"value", value}});
    View view = page.frame("Browse");
    view.insert(view.end(), {{"is_browsing", true},
                             {"words", page.parameter("q")},
                             {"is_narrowed", !kept.empty()},
                             {"kept", std::move(kept)}});
    return view;
}

View browse_view(const Page& page, const search::BrowseRequest& request,
                 const search::BrowseAnswer& answer) {
    return BrowseView(page, request, answer).view();
}

}  // namespace latticegate::web
