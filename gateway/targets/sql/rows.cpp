#include "gateway/targets/sql/rows.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/utf8.hpp"
#include "converters/attribute_record.hpp"
#include "gateway/targets/sql/marc_table.hpp"

namespace latticegate::targets::sql {
namespace {

using Texts = std::vector<std::string>;

constexpr std::size_t most_parameters = 500;

Texts table_names(SqlConnection& connection, bool is_sqlite) {
    Texts names;
    connection.query(
        is_sqlite ? "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') LIMIT 200"
                  : "SELECT CASE WHEN table_schema = ANY (current_schemas(false)) THEN '' ELSE "
                    "table_schema || '.' END || table_name FROM information_schema.tables WHERE "
                    "table_schema NOT IN ('pg_catalog', 'information_schema') LIMIT 200",
        {}, [&](Row& row) { names.push_back(decoded(row[0].text, {})); });
    return names;
}

/// Throws a better error for a table whose trial failed, if it finds the cause.
void explain(SqlConnection& connection, const TimeLimit& limit, const dbconf::SqlSettings& settings,
             const Statements& statements, std::size_t number) {
    const dbconf::SqlTable& table = settings.tables[number];
    const bool is_sqlite = settings.engine == dbconf::SqlSettings::Engine::sqlite;
    const auto require = [&](const std::string& what, const std::string& name, const Texts& all) {
        const auto is_it = [&](const std::string& one) {
            return is_sqlite ? equal_ignoring_case(one, name) : one == name;
        };
        if (std::any_of(all.begin(), all.end(), is_it)) return;
        throw Error(
            Fault::bad_configuration,
            fmt::format("{} \"{}\"{}", what, name, all.empty() ? "" : suggestion(name, all)));
    };
    connection.begin(limit);
    Texts columns;
    try {
        columns = connection.column_names(statements.trial(number, true));
    } catch (const Error& error) {
        if (error.fault() != Fault::bad_configuration) return;
        connection.begin(limit);
        return require("the database has no table or view", table.table,
                       table_names(connection, is_sqlite));
    }
    require(fmt::format("set {} to a column of \"{}\", which has no",
                        number == 0 ? "\"key\"" : "its join", table.table),
            table.on, columns);
    for (const Texts& used : {statements.columns(number), table.order}) {
        for (const std::string& column : used) {
            require(fmt::format("\"{}\" has no column", table.table), column, columns);
        }
    }
}

}  // namespace

void check_tables(SqlConnection& connection, const TimeLimit& limit,
                  const dbconf::SqlSettings& settings, const Statements& statements) {
    connection.begin(limit);
    for (std::size_t table = 0; table < settings.tables.size(); ++table) {
        try {
            std::ignore = connection.column_names(statements.trial(table));
        } catch (const Error& error) {
            if (error.fault() == Fault::bad_configuration) {
                explain(connection, limit, settings, statements, table);
            }
            throw;
        }
    }
    connection.finish();
}

Rows::Rows(SqlConnection& connection, const dbconf::Database& database,
           const Statements& statements, const std::vector<Cell>& keys)
    : settings_(*sql_of(database)),
      statements_(statements),
      bytes_left_(database.max_response_bytes),
      tables_(settings_.tables.size()) {
    read(connection, 0, keys);
    for (std::size_t number = 1; number < tables_.size(); ++number) {
        const dbconf::SqlTable& table = settings_.tables[number];
        const std::size_t from = statements.position(table.parent, table.from);
        std::vector<Cell> links;
        std::set<std::string_view> seen;
        for (const auto& entry : tables_[table.parent]) {
            for (const Row& row : entry.second) {
                const Cell& link = row[from];
                if (!link.is_null() && seen.insert(link.text).second) links.push_back(link);
            }
        }
        read(connection, number, links);
    }
}

void Rows::read(SqlConnection& connection, std::size_t table, std::span<const Cell> links) {
    const auto take = [&](Row& row) {
        std::size_t size = 0;
        for (const Cell& cell : row) size += sizeof(Cell) + cell.text.size();
        if (size > bytes_left_) {
            throw Error(
                Fault::bad_response,
                R"(the rows are larger than "response_megabytes"; raise it, or lower "window")");
        }
        bytes_left_ -= size;
        std::vector<Row>& fellows = tables_[table][row[0].text];
        fellows.push_back(std::move(row));
    };
    while (!links.empty()) {
        const std::size_t count = std::min(links.size(), most_parameters);
        connection.query(statements_.rows(table, count), links.first(count), take);
        links = links.subspan(count);
    }
}

Rows::List Rows::rows_of(std::size_t number, const Cell& key) const {
    List rows;
    const auto add = [&](const Cell& link) {
        const auto found = tables_[number].find(link.text);
        if (link.is_null() || found == tables_[number].end()) return;
        for (const Row& row : found->second) rows.push_back(&row);
    };
    if (number == 0) {
        add(key);
        return rows;
    }
    const dbconf::SqlTable& table = settings_.tables[number];
    const std::size_t from = statements_.position(table.parent, table.from);
    std::set<std::string_view> seen;
    for (const Row* parent : rows_of(table.parent, key)) {
        if (seen.insert((*parent)[from].text).second) add((*parent)[from]);
    }
    return rows;
}

std::string Rows::text_of(const Cell& cell, Texts& warnings) const {
    if (settings_.charset.empty() && !is_utf8(cell.text)) {
        add_once(warnings, R"(some text is not UTF-8; if it reads wrongly, name its "charset")");
    }
    return decoded(cell.text, settings_.charset);
}

std::string Rows::from_columns(const Cell& key, Texts& warnings) const {
    if (rows_of(0, key).size() > 1) {
        add_once(
            warnings,
            "several rows have one key, and a search finds words only within one of them; name a "
            "unique \"key\", and put repeated values in [joins]");
    }
    std::vector<converters::AttributeValue> values;
    for (const dbconf::SqlColumn& column : settings_.columns) {
        const std::size_t position = statements_.position(column.table, column.column);
        std::set<std::string> seen;
        for (const Row* row : rows_of(column.table, key)) {
            std::string text(trim(text_of((*row)[position], warnings)));
            // In a joined table a value may well repeat, as a family name does.
            if (text.empty() || (column.table == 0 && !seen.insert(text).second)) continue;
            values.push_back({column.attribute, std::move(text)});
        }
    }
    const auto is_id = [](const auto& value) { return value.attribute == "record-id"; };
    if (std::none_of(values.begin(), values.end(), is_id)) {
        values.push_back({"record-id", text_of(key, warnings)});
    }
    return converters::attribute_record(values);
}

std::string Rows::from_subfields(const Cell& key, Texts& warnings) const {
    const dbconf::MarcColumns& marc = *settings_.marc;
    std::vector<SubfieldRow> subfields;
    for (const Row* row : rows_of(0, key)) {
        const auto at = [&](const std::string& column) {
            return column.empty() ? "" : text_of((*row)[statements_.position(0, column)], warnings);
        };
        subfields.push_back({at(marc.tag), at(marc.code), at(marc.value), at(marc.ind1),
                             at(marc.ind2), at(marc.occurrence)});
    }
    MarcBytes made = marc_from_rows(text_of(key, warnings), subfields);
    if (!made.bad_tag.empty()) {
        add_once(warnings,
                 fmt::format("rows with the tag \"{}\" are left out; write tags like \"245\" "
                             "or, without a column for codes, \"245a\"",
                             made.bad_tag));
    }
    return std::move(made.bytes);
}

std::string Rows::record(const Cell& key, Texts& warnings) const {
    if (rows_of(0, key).empty()) return {};
    return settings_.marc ? from_subfields(key, warnings) : from_columns(key, warnings);
}

}  // namespace latticegate::targets::sql
