#include "dbconf/read/sql_settings.hpp"

#include <algorithm>
#include <span>
#include <utility>

#include <fmt/format.h>

#include "base/did_you_mean.hpp"
#include "base/npos.hpp"
#include "base/parse_number.hpp"
#include "base/settings.hpp"
#include "dbconf/read/keys.hpp"
#include "dbconf/read/value_fields.hpp"

namespace latticegate::dbconf {
namespace {

namespace attr = lattice::attr;

/// Empty if the key is missing or mistaken.
std::string read_name(const Setting* setting) {
    std::string name = setting != nullptr ? filled_text(*setting).value_or("") : "";
    if (!has_control_character(name)) return name;
    setting->complain("the name has a control character; remove it");
    return {};
}

std::string require_name(const Setting& table, std::string_view key, std::string_view advice) {
    if (table.find(key) == nullptr)
        table.complain(fmt::format("\"{}\" is missing; {}", key, advice));
    return read_name(table.find(key));
}

std::vector<std::string> read_order(const Setting& table) {
    std::vector<std::string> columns;
    if (const Setting* list = table.find("order")) {
        for (const Setting* item : list->items()) columns.push_back(read_name(item));
    }
    return columns;
}

/// The number of the table and the column that "column" or "table.column" names.
std::optional<std::pair<std::size_t, std::string>> find_column(const std::vector<SqlTable>& tables,
                                                               const std::string& name) {
    if (name.find('.') == npos) return std::pair(0, name);
    for (std::size_t i = 0; i < tables.size(); ++i) {
        const std::string prefix = tables[i].name + '.';
        if (name.starts_with(prefix) && name != prefix)
            return std::pair(i, name.substr(prefix.size()));
    }
    return std::nullopt;
}

void read_join(const Setting& entry, std::vector<SqlTable>& tables) {
    SqlTable join{.name = entry.key(), .table = entry.key(), .from = tables.front().on};
    if (entry.type() != Setting::Type::table) {
        join.on = read_name(&entry);
        return tables.push_back(std::move(join));
    }
    entry.allow_only({"table", "on", "from", "order"});
    if (entry.find("table") != nullptr) join.table = read_name(entry.find("table"));
    join.on =
        require_name(entry, "on", R"(name the column that links its rows, as in on = "book_id")");
    join.order = read_order(entry);
    if (const Setting* from = entry.find("from")) {
        const std::string name = read_name(from);
        if (const auto column = find_column(tables, name)) {
            std::tie(join.parent, join.from) = *column;
        } else {
            from->complain(fmt::format(
                "\"{}\" is not in the main table or an earlier join; put its join above this one",
                name));
        }
    }
    tables.push_back(std::move(join));
}

void complain_of_join(const Setting& entry, const std::vector<SqlTable>& tables) {
    const std::string name = entry.key().substr(0, entry.key().rfind('.'));
    std::vector<std::string> names;
    names.reserve(tables.size());
    for (const SqlTable& table : tables) names.push_back(table.name);
    const std::string meant = nearest(name, names);
    entry.complain(fmt::format(
        "\"{}\" is not joined; {}", name,
        meant.empty() ? fmt::format("add [joins] with \"{}\" = \"COLUMN\", where COLUMN is the one "
                                    "that holds the record's key",
                                    name)
                      : fmt::format("did you mean \"{}\"?", meant)));
}

/// Without the key `key`, it is the column for record-id, or else "id".
std::string default_key(const lattice::Schema& schema) {
    for (const lattice::Field& field : schema.fields) {
        if (field.attribute == attr::record_id && field.name.find('.') == npos) return field.name;
    }
    return "id";
}

void read_columns(const Setting& root, const lattice::Lattice& lattice, Database& database,
                  SqlSettings& sql) {
    const Setting* fields = root.find("fields");
    if (fields == nullptr) {
        root.complain(R"([fields] is missing; map columns to attributes there, as in title = )"
                      R"("title", or describe a table of MARC subfields in [marc])");
        return;
    }
    SqlTable& main = sql.tables.front();
    main.on =
        root.find("key") != nullptr ? read_name(root.find("key")) : default_key(database.schema);
    const std::string key = main.on;
    if (const Setting* joins = root.find("joins")) {
        for (const Setting& entry : joins->entries()) read_join(entry, sql.tables);
    }
    // The name of its own keeps it apart from the key's column, which may have another attribute.
    const bool has_key_field = fields->find(key) != nullptr;
    add_id_field(has_key_field ? sql.tables.front().name + '.' + key : key, lattice,
                 database.schema);
    for (const lattice::Field& field : database.schema.fields) {
        const Setting* entry = fields->find(field.name);
        const auto column =
            entry != nullptr ? find_column(sql.tables, field.name) : std::pair(0, key);
        if (column) {
            sql.columns.push_back(
                {field.name, lattice[field.attribute].name, column->first, column->second});
        } else {
            complain_of_join(*entry, sql.tables);
        }
    }
    read_as_values(root, lattice, database);
}

MarcColumns read_marc_columns(const Setting& table) {
    table.allow_only({"tag", "code", "value", "ind1", "ind2", "occurrence", "order"});
    return {require_name(table, "tag", R"(name the column that holds "245" or "245a")"),
            read_name(table.find("code")),
            require_name(table, "value", "name the column that holds the text"),
            read_name(table.find("ind1")),
            read_name(table.find("ind2")),
            read_name(table.find("occurrence"))};
}

/// A field that is named for an attribute stands for all that the crosswalk takes it from.
void settle_marc_fields(const Setting& root, const lattice::Lattice& lattice,
                        lattice::Schema& schema) {
    const Setting* fields = root.find("fields");
    for (std::size_t i = 0; fields == nullptr && i < lattice.size(); ++i) {
        const auto id = static_cast<lattice::AttributeId>(i);
        // The crosswalk computes these from codes, so no subfield has their text.
        if (lattice[id].hidden || id == attr::format || id == attr::entry_date) continue;
        schema.fields.push_back(value_field(lattice, lattice[id].name, id));
    }
    add_id_field("001", lattice, schema);
    for (lattice::Field& field : schema.fields) {
        // A phrase may run through several subfields, and so through several rows.
        field.abilities &= ~(lattice::can::phrase | lattice::can::whole);
        if (marc_place_named(field.name)) continue;
        const Setting* entry = fields != nullptr ? fields->find(field.name) : nullptr;
        if (entry != nullptr && !lattice.find(field.name)) {
            entry->complain(fmt::format(
                R"("{}" is no MARC field; write one such as "245", "245ab", "6XX" or "008/35-37")",
                field.name));
        }
        // The crosswalk has conditions too, which only the filter can check.
        schema.has_not = schema.trusted = false;
    }
}

// The bindings below name every member, so that a new one is not overlooked.

KeyValue sql_charset_value(const Database& database) { return {sql_of(database)->charset}; }

KeyValue key_column_value(const Database& database) {
    return {sql_of(database)->tables.front().on};
}

/// With the columns that are read, since they decide what a record holds.
KeyValue table_value(const Database& database) {
    const auto sql = sql_of(database);
    KeyValue value{sql->tables.front().table};
    for (const auto& [field, attribute, table, column] : sql->columns)
        append_to(value, field, attribute, table, column);
    return value;
}

KeyValue joins_value(const Database& database) {
    const auto sql = sql_of(database);
    KeyValue value;
    for (const auto& [name, table, on, from, parent, order] : std::span(sql->tables).subspan(1))
        append_to(value, name, table, on, from, parent, fmt::join(order, "\n"));
    return value;
}

KeyValue marc_columns_value(const Database& database) {
    const auto sql = sql_of(database);
    if (!sql->marc) return {};
    const auto& [tag, code, text, ind1, ind2, occurrence] = *sql->marc;
    return key_value(tag, code, text, ind1, ind2, occurrence,
                     fmt::join(sql->tables.front().order, "\n"));
}

}  // namespace

std::optional<converters::MarcPlace> marc_place_named(std::string_view name) {
    const std::string_view tag = name.substr(0, 3);
    if (tag.size() < 3 || tag.find_first_not_of("0123456789Xx") != npos) return std::nullopt;
    converters::MarcPlace place;
    for (int number = 0; number < 1000; ++number) {
        const std::string one = fmt::format("{:03}", number);
        const auto fits = [](char wanted, char digit) { return wanted == digit || wanted > '9'; };
        if (std::equal(tag.begin(), tag.end(), one.begin(), fits)) place.tags.push_back(one);
    }
    const std::size_t slash = std::min(name.find('/'), name.size());
    place.codes = name.substr(3, slash - 3);
    std::erase_if(place.codes, [](char c) { return c == '$' || c == ' '; });
    if (place.codes.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789") != npos) {
        return std::nullopt;
    }
    if (slash == name.size()) return place;
    const std::string_view positions = name.substr(slash + 1);
    const std::size_t dash = positions.find('-');
    constexpr std::size_t last_position = 999;
    const auto first = parse_number<std::size_t>(positions.substr(0, dash));
    const auto last = parse_number<std::size_t>(positions.substr(dash + 1));
    if (!first || !last || *last < *first || *last > last_position) return std::nullopt;
    place.offset = *first;
    place.length = *last - *first + 1;
    return place;
}

std::vector<DatabaseKey> sql_keys() {
    using enum PartOf;
    return {
        {"charset", Secret::no, portable::yes, results | harvest, sql_charset_value},
        {"table", Secret::no, portable::no, results | harvest, table_value},
        {"key", Secret::no, portable::no, results | harvest, key_column_value},
        {"joins", Secret::no, portable::no, results | harvest, joins_value},
        {"marc", Secret::no, portable::no, results | harvest, marc_columns_value},
    };
}

void read_sql(const DatabaseFile& file, Database& database) {
    const Setting& root = file.root;
    const lattice::Lattice* lattice = file.lattice;
    // Records are made from text that has been decoded already.
    SqlSettings sql{.charset = std::exchange(database.reading.charset, {})};
    if (database.file.empty()) sql.engine = SqlSettings::Engine::postgresql;
    const std::string table = require_name(
        root, "table", R"(name the table or view of the records above [fields]: table = "books")");
    sql.tables.push_back({.name = table, .table = table});
    if (const Setting* marc = root.find("marc")) {
        sql.marc = read_marc_columns(*marc);
        sql.tables[0].order = read_order(*marc);
        sql.tables[0].on = require_name(
            root, "key", R"(name the column that the rows of a record share: key = "record_id")");
        if (const Setting* joins = root.find("joins")) {
            joins->complain("a table of MARC subfields has no joins; remove them, or use a view");
        }
        if (lattice != nullptr) settle_marc_fields(root, *lattice, database.schema);
    } else if (lattice != nullptr) {
        read_columns(root, *lattice, database, sql);
    }
    set_protocol_settings(database, std::move(sql));
}

}  // namespace latticegate::dbconf
