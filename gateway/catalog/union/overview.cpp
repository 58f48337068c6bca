// Reads what the union catalogue says of itself.
#include <algorithm>

#include <fmt/core.h>

#include "base/lists.hpp"
#include "base/split.hpp"
#include "gateway/catalog/union/index.hpp"
#include "gateway/catalog/union/knowledge_gain.hpp"

namespace latticegate::catalog {
namespace {

IndexedDimension as_indexed(const dbconf::Dimension& dimension) {
    IndexedDimension indexed{dimension.name, dimension.title};
    indexed.levels.reserve(dimension.levels.size());
    for (const dbconf::Level& level : dimension.levels) {
        indexed.levels.push_back({level.name, level.years, level.is_database()});
    }
    return indexed;
}

const dbconf::Dimension* configured(const Setup& setup, std::string_view name) {
    for (const dbconf::Dimension& dimension : setup.settings->dimensions) {
        if (dimension.name == name) return &dimension;
    }
    return nullptr;
}

bool has_usable_index(Connection& connection) {
    return Statement(connection, "SELECT 1 FROM sqlite_schema WHERE name = 'facts'").step() &&
           Statement(connection, "SELECT value FROM facts WHERE name = 'layout'").only_integer() ==
               layout::format;
}

/// `names` are those of an attribute and of all above it, nearest first, one a line.
lattice::AttributeId nearest_attribute(const lattice::Lattice& lattice, std::string_view names) {
    for (const std::string_view name : split(names, "\n")) {
        if (const auto id = lattice.find_any(name)) return *id;
    }
    return lattice::attr::top;
}

void read_facts(Connection& connection, const Setup& setup, Overview& overview) {
    for (Statement facts(connection, "SELECT name, value FROM facts ORDER BY rowid");
         facts.step();) {
        const std::string_view name = facts.text(0), value = facts.text(1);
        if (name == "index") overview.index = value;
        if (name == "commits") overview.version = fmt::format("{} {}", overview.index, value);
        if (name == "recipe") overview.is_outdated = value != setup.recipe;
        if (name == "listing") overview.has_listing = value == std::to_string(layout::listing);
        if (name == "attribute" && overview.attributes.size() < lattice::max_attributes)
            overview.attributes.push_back(nearest_attribute(*setup.lattice, value));
    }
    overview.is_outdated |= !overview.has_listing;
}

std::vector<IndexedDimension> read_dimensions(Connection& connection, const Setup& setup) {
    std::vector<IndexedDimension> dimensions;
    Statement rows(connection, "SELECT * FROM dimensions ORDER BY position");
    Statement levels(connection, "SELECT * FROM levels WHERE dimension = ? ORDER BY rowid");
    Statement reach(
        connection,
        "SELECT name, levels FROM reach JOIN sources ON id = source WHERE dimension = ?");
    while (rows.step()) {
        IndexedDimension dimension{std::string(rows.text(1)), std::string(rows.text(2))};
        for (levels.with(rows.integer(0)); levels.step();) {
            dimension.levels.push_back({std::string(levels.text(1)),
                                        static_cast<int>(levels.integer(2)),
                                        levels.integer(3) != 0});
        }
        // A new title needs no re-index.
        const dbconf::Dimension* wanted = configured(setup, dimension.name);
        if (wanted != nullptr && wanted->signature() == rows.text(3))
            dimension = as_indexed(*wanted);
        for (reach.with(rows.integer(0)); reach.step();) {
            dimension.reach[std::string(reach.text(0))] =
                static_cast<std::size_t>(reach.integer(1));
        }
        dimensions.push_back(std::move(dimension));
    }
    return dimensions;
}

void read_sources(Connection& connection, const Setup& setup, Overview& overview) {
    Statement rows(
        connection,
        overview.index.empty()
            ? "SELECT name, in_pass, completed NOTNULL, completed, (SELECT count(*) FROM "
              "records WHERE source = sources.id), 0, 0, '' FROM sources ORDER BY name"
            : "SELECT name, in_pass, completed NOTNULL, completed, records, rejected, "
              "reading NOTNULL, reading FROM sources LEFT JOIN tallies ON source = id "
              "ORDER BY name");
    while (rows.step()) {
        SourceStatus status{std::string(rows.text(0)), static_cast<std::size_t>(rows.integer(4)),
                            static_cast<std::size_t>(rows.integer(5)), rows.integer(1) != 0};
        if (rows.integer(2) != 0) status.completed.emplace(std::chrono::seconds(rows.integer(3)));
        const auto source = setup.sources.find(status.name);
        overview.is_outdated |= source != setup.sources.end() && rows.integer(6) != 0 &&
                                rows.text(7) != source->second.reading;
        overview.sources.push_back(std::move(status));
    }
}

}  // namespace

SourceStatus Overview::status(std::string_view source) const {
    const auto found =
        std::find_if(sources.begin(), sources.end(),
                     [source](const SourceStatus& one) { return one.name == source; });
    return found != sources.end() ? *found : SourceStatus{std::string(source)};
}

Overview empty_overview(const Setup& setup) {
    Overview overview;
    for (const dbconf::Dimension& dimension : setup.settings->dimensions) {
        overview.dimensions.push_back(as_indexed(dimension));
    }
    return overview;
}

Overview read_overview(Connection& connection, const Setup& setup) {
    Overview overview = empty_overview(setup);
    if (has_usable_index(connection)) {
        read_facts(connection, setup, overview);
        overview.dimensions = read_dimensions(connection, setup);
    }
    read_sources(connection, setup, overview);
    if (overview.index.empty() && !overview.sources.empty()) {
        overview.is_outdated = true;
        overview.problem.emplace(
            Fault::bad_configuration,
            "the union catalogue has no index that this version of latticegate "
            "can read; run `latticegate harvest --reindex`");
    }
    return overview;
}

KnowledgeGain knowledge_gain(const Overview& overview, const Setup& setup,
                             const std::vector<std::string>& sources) {
    std::vector<Hierarchy> hierarchies;
    hierarchies.reserve(overview.dimensions.size());
    for (const IndexedDimension& dimension : overview.dimensions) {
        const dbconf::Dimension* declared = configured(setup, dimension.name);
        const auto offered_by = declared != nullptr ? declared->offered_by : std::nullopt;
        // To choose a database is nothing that one database can offer.
        const bool is_choice = dimension.levels.size() == 1 && dimension.levels[0].is_database;
        Hierarchy& hierarchy = hierarchies.emplace_back();
        hierarchy.per_database = declared != nullptr && declared->per_database;
        for (const std::string& source : sources) {
            const auto reach = dimension.reach.find(source);
            hierarchy.sources.push_back({reach != dimension.reach.end() ? reach->second : 0,
                                         offered_by ? contains(*offered_by, source) : !is_choice});
        }
    }
    return knowledge_gain(hierarchies);
}

}  // namespace latticegate::catalog
