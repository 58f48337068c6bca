// The search box and the advanced form, filled in from the inputs of any form.
#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/join.hpp"
#include "gateway/web/views.hpp"

namespace latticegate::web {
namespace {

namespace attr = lattice::attr;
using lattice::AttributeId;

constexpr std::size_t least_rows = 3, most_rows = 64;
/// The two rows that the advanced form shows as a range of years.
constexpr std::string_view first_year = "fieldsel_from_content", last_year = "fieldsel_to_content";

struct Row {
    AttributeId attribute = attr::top;
    std::string content;
    std::string tie = "and";
};

std::string tie_of(const Page& page, const std::string& stem) {
    const std::string_view own = page.parameter(stem + "_tie");
    const std::string tie = ascii_lower(own.empty() ? page.parameter("tie") : own);
    if (tie.ends_with("not")) return "not";
    return tie == "or" ? tie : "and";
}

/// One for each input that holds a term.
std::vector<Row> rows_of(const Page& page) {
    const lattice::Lattice& lattice = *page.config().lattice;
    std::vector<Row> rows;
    std::string previous;
    for (const auto& [name, value] : page.state()) {
        const bool is_row = name.starts_with("fieldsel_") && name.ends_with("_content");
        if (name == first_year || name == last_year || rows.size() == most_rows) continue;
        const std::string stem = is_row ? name.substr(0, name.rfind('_')) : name;
        const std::string_view field = is_row ? page.parameter(stem + "_name") : name;
        const auto attribute =
            field == "text" || field.empty() ? lattice.default_attribute() : lattice.find(field);
        if (!attribute) continue;
        const std::string_view predicate = page.parameter(stem + "_p");
        const bool compares = predicate.starts_with('<') || predicate.starts_with('>');
        rows.push_back({*attribute, fmt::format("{}{}", compares ? predicate : "", value),
                        name == previous ? "or" : tie_of(page, stem)});
        previous = name;
    }
    return rows;
}

/// Each attribute once. One that has leaves below it heads a group of them.
void add_options(const lattice::Lattice& lattice, AttributeId id, AttributeId chosen,
                 Views& groups) {
    const auto children_of = [&lattice](AttributeId parent) {
        std::vector<AttributeId> own = lattice[parent].children;
        std::erase_if(own, [&](AttributeId child) {
            return lattice[child].hidden || lattice[child].parents.front() != parent;
        });
        return own;
    };
    const auto option = [&](AttributeId one) {
        return View{{"value", lattice[one].name},
                    {"label", lattice[one].label},
                    {"selected", one == chosen}};
    };
    Views options{option(id)};
    std::vector<AttributeId> branches;
    for (const AttributeId child : children_of(id)) {
        if (children_of(child).empty()) {
            options.push_back(option(child));
        } else {
            branches.push_back(child);
        }
    }
    groups.push_back(
        {{"group", options.size() > 1 ? lattice[id].label : ""}, {"options", options}});
    for (const AttributeId branch : branches) add_options(lattice, branch, chosen, groups);
}

/// Always with an empty row, so that a search can grow without a script.
Views row_views(const lattice::Lattice& lattice, std::vector<Row> rows) {
    const std::size_t wanted = std::max(least_rows, rows.size() + 1);
    for (const AttributeId usual : {attr::title, attr::initiator, attr::subject_descriptor}) {
        const bool is_there = std::any_of(rows.begin(), rows.end(),
                                          [&](const Row& row) { return row.attribute == usual; });
        if (rows.size() < wanted && !is_there && !lattice[usual].hidden) rows.push_back({usual});
    }
    rows.resize(wanted, {lattice.default_attribute()});
    Views views;
    views.reserve(rows.size());
    for (const Row& row : rows) {
        Views groups;
        add_options(lattice, attr::top, row.attribute, groups);
        views.push_back({{"number", std::to_string(views.size() + 1)},
                         {"is_first", views.empty()},
                         {"is_or", row.tie == "or"},
                         {"is_not", row.tie == "not"},
                         {"content", row.content},
                         {"groups", std::move(groups)}});
    }
    return views;
}

/// The search in words: {"tie", "label", "text"} for each part.
Views part_views(const Page& page, const std::vector<Row>& rows) {
    Views parts;
    const auto add = [&parts](std::string_view tie, std::string_view label, std::string_view text) {
        if (text.empty()) return;
        parts.push_back(
            {{"tie", parts.empty() && tie != "not" ? "" : tie}, {"label", label}, {"text", text}});
    };
    for (const Row& row : rows) {
        add(row.tie, (*page.config().lattice)[row.attribute].label, row.content);
    }
    add("and", "From", page.parameter(first_year));
    add("and", "Until", page.parameter(last_year));
    add("and", "CQL", page.parameter("query"));
    return parts;
}

bool names_database(const Page& page, const std::string& id) {
    return std::any_of(page.parameters.begin(), page.parameters.end(), [&id](const auto& pair) {
        return (pair.first == "database" || pair.first == "databases") &&
               fmt::format(",{},", pair.second).find(fmt::format(",{},", id)) != std::string::npos;
    });
}

/// False if there is nothing to choose between.
View scope_view(const Page& page) {
    if (page.config().databases.size() < 2) return {};
    std::vector<std::string> chosen;
    const auto choice = [&](const std::string& id, const std::string& title) {
        const bool checked = names_database(page, id);
        if (checked) chosen.push_back(title);
        return View{{"id", id}, {"title", title}, {"checked", checked}};
    };
    Views groups, databases;
    for (const auto& [name, members] : page.config().groups) {
        groups.push_back(choice(name, capitalized(name)));
        groups.back().emplace_back("size", counted(members.size(), "database"));
    }
    for (const auto& database : page.config().databases) {
        databases.push_back(choice(database->id, page.database_title(database->id)));
    }
    return {{"chosen", join_as_prose(chosen)},
            {"groups", if_any(std::move(groups))},
            {"databases", std::move(databases)}};
}

/// The settings of a library's own form that hold for the next search too.
Views kept_views(const Page& page) {
    Views kept;
    for (const char* name : {"lattice", "maxhits", "count", "tieinternal", "filter"}) {
        const std::string_view value = page.parameter(name);
        if (!value.empty()) kept.push_back({{"name", name}, {"value", value}});
    }
    return kept;
}

}  // namespace

View search_view(const Page& page) {
    const lattice::Lattice& lattice = *page.config().lattice;
    const std::vector<Row> rows = rows_of(page);
    const Views parts = part_views(page, rows);
    const bool is_one_box = parts.size() == 1 && !page.parameter("text").empty();
    const bool wants_advanced = !page.parameter("_advanced").empty();
    const bool is_complete = page.parameter("mapping") == "complete";

    std::string title(page.parameter("query"));
    for (const Row& row : rows) title.append(title.empty() ? "" : ", ").append(row.content);
    View view = page.frame(title.empty() && wants_advanced ? "Advanced search" : title);

    View advanced;
    if (wants_advanced || (!parts.empty() && !is_one_box) || is_complete) {
        advanced = {{"is_open", wants_advanced || parts.empty()},
                    {"parts", parts},
                    {"rows", row_views(lattice, rows)},
                    {"has_years", !lattice[attr::publication_date].hidden},
                    {"first_year", page.parameter(first_year)},
                    {"last_year", page.parameter(last_year)},
                    {"cql", page.parameter("query")},
                    {"is_complete", is_complete}};
    }
    view.emplace_back(
        "form", View{{"text", page.parameter("text")},
                     {"advanced", std::move(advanced)},
                     {"scope", scope_view(page)},
                     {"kept", kept_views(page)},
                     {"own_link", page.search_link(page.parameters)},
                     {"simple_link", page.new_search_link({})},
                     {"advanced_link", page.search_link(with(page.state(), "_advanced", "1"), 1)}});
    Views databases;
    databases.reserve(page.config().databases.size());
    for (const auto& database : page.config().databases) {
        databases.push_back({{"title", page.database_title(database->id)},
                             {"link", page.new_search_link({{"database", database->id}})}});
    }
    view.emplace_back("all_databases", if_any(std::move(databases)));
    return view;
}

}  // namespace latticegate::web
