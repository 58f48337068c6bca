// Where the records of a relational database are: the keys of protocol "sql".
#pragma once

#include "converters/crosswalk/origins.hpp"
#include "dbconf/read/protocols.hpp"

namespace latticegate::dbconf {

/// The main table or view, or one that is joined to it.
struct SqlTable {
    std::string name;   // As [fields] calls it.
    std::string table;  // As the database does.
    /// A row belongs to those of table number `parent` whose column `from` equals its column `on`.
    /// In the main table, `on` is the key.
    std::string on, from;
    std::size_t parent = 0;
    std::vector<std::string> order;
};

struct SqlColumn {
    std::string field;      // Its name in [fields].
    std::string attribute;  // By name, which holds under any lattice.
    std::size_t table = 0;
    std::string column;
};

/// The columns of a table with a row for each subfield. Only `tag` and `value` must be set.
struct MarcColumns {
    std::string tag, code, value;
    std::string ind1, ind2;
    std::string occurrence;  // Tells apart a record's fields that have one tag.
};

struct SqlSettings {
    enum class Engine : std::uint8_t { sqlite, postgresql };

    Engine engine = Engine::sqlite;
    std::string charset;           // Of text that is not UTF-8. Empty: Windows-1252.
    std::vector<SqlTable> tables;  // The main one first, and each after its parent.
    std::vector<SqlColumn> columns;
    std::optional<MarcColumns> marc;  // If set, there is one table and no `columns`.
};

/// What a field of a MARC table is named for: "245", "245ab", "6XX" or "008/35-37". Nothing if the
/// name is none of these.
[[nodiscard]] std::optional<converters::MarcPlace> marc_place_named(std::string_view);

[[nodiscard]] inline std::shared_ptr<const SqlSettings> sql_of(const Database& database) {
    return protocol_settings_of<SqlSettings>(database);
}

[[nodiscard]] std::vector<DatabaseKey> sql_keys();
/// Sets what sql_of() gives, and completes the schema and the reading options.
void read_sql(const DatabaseFile&, Database&);

}  // namespace latticegate::dbconf
