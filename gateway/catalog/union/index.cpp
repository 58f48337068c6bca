#include "gateway/catalog/union/index.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/lists.hpp"
#include "gateway/catalog/index/common_words.hpp"
#include "gateway/catalog/union/format.hpp"

namespace latticegate::catalog {
namespace {

/// Besides layout::tables; raise layout::format with any change. A retired entry stays, so that a
/// result set from before a change still leads to the record. `tallies.reading` is that of the
/// reader that the source was indexed with.
constexpr const char* own_tables = R"(
    CREATE TABLE entries (number INTEGER PRIMARY KEY, record INTEGER NOT NULL, live INTEGER NOT NULL);
    CREATE UNIQUE INDEX live_entries ON entries (record) WHERE live;
    CREATE TABLE rejections (record INTEGER PRIMARY KEY, reason TEXT NOT NULL);
    CREATE TABLE tallies (
        source INTEGER PRIMARY KEY, reading TEXT NOT NULL,
        records INTEGER NOT NULL, rejected INTEGER NOT NULL);
    CREATE TABLE dimensions (position INTEGER PRIMARY KEY, name TEXT, title TEXT, signature TEXT);
    CREATE TABLE levels (dimension INTEGER, name TEXT, years INTEGER, is_database INTEGER);
    CREATE TABLE reach (
        source INTEGER, dimension INTEGER, levels INTEGER NOT NULL,
        PRIMARY KEY (source, dimension)) WITHOUT ROWID;
    INSERT INTO facts VALUES ('index', hex(randomblob(8))), ('commits', 0);
)";

/// A virtual table takes its own tables with it, and so goes first.
void drop_derived_tables(Connection& connection) {
    std::vector<std::string> names;
    for (Statement tables(connection,
                          "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE "
                          "'sqlite%' ORDER BY rootpage");
         tables.step();) {
        if (!contains(kept_tables(), tables.text(0))) names.emplace_back(tables.text(0));
    }
    for (const std::string& name : names) {
        const auto quoted =
            Statement(connection, "SELECT printf('\"%w\"', ?)").with(name).only_text();
        connection.execute("DROP TABLE IF EXISTS " + quoted.value_or(""));
    }
}

void describe_dimensions(Connection& connection, const std::vector<dbconf::Dimension>& dimensions) {
    Statement add_dimension(connection, "INSERT INTO dimensions VALUES (?, ?, ?, ?)");
    Statement add_level(connection, "INSERT INTO levels VALUES (?, ?, ?, ?)");
    for (std::size_t i = 0; i < dimensions.size(); ++i) {
        const dbconf::Dimension& dimension = dimensions[i];
        add_dimension.with(i, dimension.name, dimension.title, dimension.signature()).step();
        for (const dbconf::Level& level : dimension.levels) {
            add_level.with(i, level.name, level.years, level.is_database()).step();
        }
    }
}

}  // namespace

void clear_index(Connection& connection, const Setup& setup) {
    drop_derived_tables(connection);
    connection.execute(layout::tables);
    connection.execute(own_tables);
    Statement add_fact(connection, "INSERT INTO facts VALUES (?, ?)");
    add_fact.with("layout", layout::format).step();
    add_fact.with("listing", layout::listing).step();
    add_fact.with("recipe", setup.recipe).step();
    const lattice::Lattice& lattice = *setup.lattice;
    for (const lattice::AttributeId id : own_attributes(lattice)) {
        std::string names = lattice[id].name;
        for (const lattice::AttributeId above : lattice.above(id)) {
            (names += '\n') += lattice[above].name;
        }
        add_fact.with("attribute", names).step();
    }
    describe_dimensions(connection, setup.settings->dimensions);
}

UnionIndex::UnionIndex(Connection& connection, const Setup& setup)
    : connection_(connection),
      setup_(setup),
      writer_(connection, *setup.lattice),
      paths_(writer_.columns(), *setup.lattice, setup.settings->dimensions),
      add_entry_(connection, "INSERT INTO entries VALUES (?, ?, 1)"),
      find_entry_(connection, "SELECT number FROM entries WHERE record = ? AND live"),
      retire_entry_(connection, "UPDATE entries SET live = 0 WHERE number = ?"),
      find_rejection_(connection, "SELECT reason FROM rejections WHERE record = ?"),
      count_(connection,
             "INSERT INTO tallies VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET "
             "records = records + excluded.records, rejected = rejected + excluded.rejected"),
      extend_reach_(connection,
                    "INSERT INTO reach VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET "
                    "levels = max(levels, excluded.levels)"),
      last_(static_cast<RecordNumber>(
          Statement(connection, "SELECT max(number) FROM entries").only_integer().value_or(0))) {}

void UnionIndex::add(const RecordRow& row, const converters::Record& record,
                     const converters::Evidence& evidence) {
    add_entry_.with(++last_, row.id).step();
    writer_.add(last_, row.source, record, evidence);
    const std::vector<std::size_t> depths = paths_.add(last_, row.source, evidence);
    for (std::size_t i = 0; i < depths.size(); ++i) {
        std::size_t& known = reach_[{row.source_id, i}];
        if (depths[i] <= known) continue;
        known = depths[i];
        extend_reach_.with(row.source_id, i, known).step();
    }
    count(row, 1, 0);
}

bool UnionIndex::retire(const RecordRow& row) {
    const auto number = find_entry_.with(row.id).only_integer();
    if (!number) return false;
    retire_entry_.with(*number).step();
    if (writer_.columns().is_full()) writer_.columns().flush();
    writer_.columns().add(layout::retired, 0, static_cast<RecordNumber>(*number));
    count(row, -1, 0);
    return true;
}

std::optional<std::string> UnionIndex::rejection(const RecordRow& row) {
    return find_rejection_.with(row.id).only_text();
}

void UnionIndex::set_rejection(const RecordRow& row, const std::optional<std::string>& reason) {
    const bool was_rejected = rejection(row).has_value();
    if (reason) {
        Statement(connection_, "REPLACE INTO rejections VALUES (?, ?)")
            .with(row.id, *reason)
            .step();
    } else if (was_rejected) {
        Statement(connection_, "DELETE FROM rejections WHERE record = ?").with(row.id).step();
    }
    if (was_rejected != reason.has_value()) count(row, 0, was_rejected ? -1 : 1);
}

void UnionIndex::count_unread(const RecordRow& row) { count(row, 1, 0); }

void UnionIndex::count(const RecordRow& row, std::int64_t records, std::int64_t rejected) {
    const auto source = setup_.sources.find(row.source);
    const std::string_view reading =
        source != setup_.sources.end() ? source->second.reading : std::string_view();
    count_.with(row.source_id, reading, records, rejected).step();
}

void UnionIndex::forget(std::int64_t source_id) {
    connection_.execute(fmt::format(
        "DELETE FROM tallies WHERE source = {0}; DELETE FROM reach WHERE source = {0}", source_id));
    reach_.clear();
}

void UnionIndex::optimize() { refresh_common_words(connection_, last_); }

bool UnionIndex::is_worn() {
    constexpr std::int64_t negligible = 10'000;
    const std::int64_t live =
        Statement(connection_, "SELECT sum(records) FROM tallies").only_integer().value_or(0);
    return last_ - live > std::max(live, negligible);
}

void UnionIndex::flush() {
    writer_.flush();
    connection_.execute("UPDATE facts SET value = value + 1 WHERE name = 'commits'");
}

}  // namespace latticegate::catalog
