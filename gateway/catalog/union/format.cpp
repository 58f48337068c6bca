#include "gateway/catalog/union/format.hpp"

#include <array>

#include <fmt/core.h>

#include "base/error.hpp"

namespace latticegate::catalog {
namespace {

constexpr std::int64_t application_id = 0x4C475543;  // "LGUC"

/// docs/internals/union-file.md explains each table.
constexpr const char* to_format_1 = R"(
    CREATE TABLE sources (
        id INTEGER PRIMARY KEY,
        name TEXT NOT NULL UNIQUE,
        pass INTEGER NOT NULL DEFAULT 0,
        in_pass INTEGER NOT NULL DEFAULT 0,
        completed INTEGER);
    CREATE TABLE bookmarks (
        source INTEGER REFERENCES sources,
        name TEXT,
        value TEXT NOT NULL,
        PRIMARY KEY (source, name)) WITHOUT ROWID;
    CREATE TABLE records (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        source INTEGER NOT NULL REFERENCES sources,
        key TEXT NOT NULL,
        pass INTEGER NOT NULL,
        UNIQUE (source, key));
    CREATE TABLE originals (record INTEGER PRIMARY KEY REFERENCES records, bytes BLOB NOT NULL);
    CREATE TABLE earlier (record INTEGER PRIMARY KEY REFERENCES records, bytes BLOB NOT NULL);
)";

}  // namespace

std::span<const char* const> migrations() {
    static constexpr std::array steps{to_format_1};
    return steps;
}

std::span<const std::string_view> kept_tables() {
    static constexpr auto names = std::to_array<std::string_view>(
        {"sources", "bookmarks", "records", "originals", "earlier"});
    return names;
}

std::size_t format_of(Connection& connection, const std::filesystem::path& file,
                      std::size_t newest) {
    // One statement, so that all three are of one moment.
    Statement header(connection,
                     "SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema) "
                     "FROM pragma_user_version, pragma_application_id");
    header.step();
    const std::int64_t format = header.integer(0);
    if (format == 0 && header.integer(2) == 0) return 0;
    if (format <= 0 || header.integer(1) != application_id) {
        throw Error(Fault::bad_configuration,
                    fmt::format("{} is not a union catalogue; move it away, or set \"data\" to "
                                "another folder",
                                file.string()));
    }
    if (static_cast<std::size_t>(format) > newest) {
        throw Error(Fault::bad_configuration,
                    fmt::format("{} has format version {}, which is newer than the {} that this "
                                "latticegate knows; upgrade latticegate, or move the file away and "
                                "harvest again",
                                file.string(), format, newest));
    }
    return static_cast<std::size_t>(format);
}

void migrate(Connection& connection, const std::filesystem::path& file,
             std::span<const char* const> steps) {
    const std::size_t format = format_of(connection, file, steps.size());
    if (format == steps.size()) return;
    connection.execute("BEGIN IMMEDIATE");
    try {
        for (const char* step : steps.subspan(format)) connection.execute(step);
        connection.execute(
            fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}; COMMIT",
                        application_id, steps.size()));
    } catch (const Error&) {
        connection.roll_back();
        throw;
    }
}

}  // namespace latticegate::catalog
