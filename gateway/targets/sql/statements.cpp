#include "gateway/targets/sql/statements.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "base/lists.hpp"
#include "converters/read/marc.hpp"

namespace latticegate::targets::sql {
namespace {

using converters::MarcPlace;
using lattice::Op;
using patterns::Test;
using patterns::Tests;
using Texts = std::vector<std::string>;

std::string identifier(std::string_view name) {
    std::string out = "\"";
    for (const char c : name) out.append(c == '"' ? 2 : 1, c);
    return out + '"';
}

std::string column_of(std::string_view alias, std::string_view column) {
    return fmt::format("{}.{}", alias, identifier(column));
}

std::string alias_of(std::size_t table) { return table == 0 ? "t" : fmt::format("j{}", table); }

/// In halves if there are many, since SQLite bounds the depth of an expression.
std::string chain(std::span<const std::string> parts, std::string_view word) {
    constexpr std::size_t longest = 50;
    if (parts.empty()) return word == " OR " ? "FALSE" : "TRUE";
    if (parts.size() == 1) return parts[0];
    if (parts.size() <= longest) return fmt::format("({})", fmt::join(parts, word));
    const std::size_t half = parts.size() / 2;
    return chain(Texts{chain(parts.first(half), word), chain(parts.subspan(half), word)}, word);
}

/// Tags and codes are digits and letters from the configuration.
std::string among(std::string_view value, const Texts& list) {
    return fmt::format("{} IN ('{}')", value, fmt::join(list, "', '"));
}

}  // namespace

/// Writes the condition of one search.
class Statements::Condition {
public:
    explicit Condition(const Statements& statements) : in_(statements), sql_(*in_.settings_) {}

    std::vector<Test> parameters;

    std::string write(const Tests& tests) {
        if (tests.op() == Op::leaf)
            return sql_.marc ? on_subfields(tests.leaf()) : on_columns(tests.leaf());
        Texts parts;
        parts.reserve(tests.children().size());
        for (const Tests& child : tests.children()) parts.push_back(write(child));
        // NOT would make an unknown of a NULL, and lose the row.
        if (tests.op() == Op::but_not) parts[1] = fmt::format("({}) IS NOT TRUE", parts[1]);
        return chain(parts, tests.op() == Op::any_of || tests.is_nothing() ? " OR " : " AND ");
    }

private:
    std::string matches(const std::string& text, const Test& test) {
        const Test pattern{{}, test.terms, test.side};
        auto at = std::find(parameters.begin(), parameters.end(), pattern);
        if (at == parameters.end()) at = parameters.insert(at, pattern);
        // A collation of the column's own may refuse regular expressions.
        return fmt::format("{} {} {}", text, in_.is_sqlite() ? "REGEXP" : "COLLATE \"C\" ~",
                           in_.parameter(at - parameters.begin() + 1));
    }

    /// A condition on a joined table as one on the main table.
    [[nodiscard]] std::string lifted(std::size_t number, const std::string& condition) const {
        if (number == 0) return condition;
        const dbconf::SqlTable& table = sql_.tables[number];
        const std::string alias = alias_of(number);
        return lifted(table.parent, fmt::format("{} IN (SELECT {} FROM {} AS {} WHERE {})",
                                                column_of(alias_of(table.parent), table.from),
                                                column_of(alias, table.on), in_.table_name(number),
                                                alias, condition));
    }

    std::string on_columns(const Test& test) {
        std::map<std::size_t, Texts> by_table;
        for (const dbconf::SqlColumn& column : sql_.columns) {
            if (!contains(test.fields, column.field)) continue;
            by_table[column.table].push_back(
                matches(in_.text_of(alias_of(column.table), column.column), test));
        }
        Texts choices;
        choices.reserve(by_table.size());
        for (const auto& [table, own] : by_table)
            choices.push_back(lifted(table, chain(own, " OR ")));
        return chain(choices, " OR ");
    }

    [[nodiscard]] std::string has_tag(Texts tags) const {
        // A column of numbers has 8 for "008".
        for (std::size_t i = 0, own = tags.size(); i < own; ++i) {
            if (tags[i][0] == '0') tags.push_back(std::to_string(std::stoi(tags[i])));
        }
        const std::string tag = fmt::format("CAST({} AS text)", column_of("s", sql_.marc->tag));
        return among(sql_.marc->code.empty() ? fmt::format("substr({}, 1, 3)", tag) : tag, tags);
    }

    /// A row without a code may hold any subfield.
    [[nodiscard]] std::string has_code(const std::string& codes) const {
        const dbconf::MarcColumns& marc = *sql_.marc;
        const std::string code =
            marc.code.empty()
                ? fmt::format("substr({}, 4)", in_.text_of("s", marc.tag))
                : fmt::format("COALESCE(CAST({} AS text), '')", column_of("s", marc.code));
        Texts wanted{""};
        for (const char letter : codes) wanted.emplace_back(1, letter);
        return among(fmt::format("ltrim({}, '$ ')", code), wanted);
    }

    std::string in_place(const MarcPlace& place, const Test& test) {
        Texts parts;
        if (!place.tags.empty()) parts.push_back(has_tag(place.tags));
        if (!place.codes.empty()) parts.push_back(has_code(place.codes));
        std::string text = in_.text_of("s", sql_.marc->value);
        if (place.length > 0) {
            text = fmt::format("substr({}, {}, {})", text, place.offset + 1, place.length);
        }
        parts.push_back(matches(text, test));
        return chain(parts, " AND ");
    }

    [[nodiscard]] std::string some_row(const std::string& condition) const {
        const std::string& key = sql_.tables[0].on;
        return fmt::format("{} IN (SELECT {} FROM {} AS s WHERE {})", column_of("t", key),
                           column_of("s", key), in_.table_name(0), condition);
    }

    std::string on_subfields(const Test& test) {
        Texts places;
        bool wants_id = false;
        for (const std::string& field : test.fields) {
            for (const MarcPlace& place : in_.places_.at(field)) {
                places.push_back(in_place(place, test));
                wants_id |= contains(place.tags, "001");
            }
        }
        Texts choices{some_row(chain(places, " OR "))};
        if (wants_id) {  // The key stands in for a field 001 that is missing.
            choices.push_back(fmt::format("({} AND ({}) IS NOT TRUE)",
                                          matches(in_.text_of("t", sql_.tables[0].on), test),
                                          some_row(has_tag({"001"}))));
        }
        return chain(choices, " OR ");
    }

    const Statements& in_;
    const dbconf::SqlSettings& sql_;
};

Statements::Statements(const dbconf::Database& database, const converters::Crosswalks& crosswalks,
                       const lattice::Lattice& lattice)
    : settings_(sql_of(database)), columns_(settings_->tables.size()) {
    const auto use = [this](std::size_t table, const std::string& column) {
        const bool is_new = position(table, column) == columns_[table].size();
        if (is_new && !column.empty()) columns_[table].push_back(column);
    };
    for (std::size_t i = 0; i < columns_.size(); ++i) {
        use(i, settings_->tables[i].on);
        use(settings_->tables[i].parent, settings_->tables[i].from);
    }
    for (const dbconf::SqlColumn& column : settings_->columns) use(column.table, column.column);
    const auto& marc = settings_->marc;
    if (!marc) return;
    for (const auto& column :
         {marc->tag, marc->code, marc->value, marc->ind1, marc->ind2, marc->occurrence}) {
        use(0, column);
    }
    const bool is_unimarc = !database.syntaxes.empty() && database.syntaxes[0] == "unimarc";
    const auto flavour = is_unimarc ? converters::unimarc_crosswalk : converters::marc21_crosswalk;
    for (const lattice::Field& field : database.schema.fields) {
        const auto named = dbconf::marc_place_named(field.name);
        places_[field.name] = named
                                  ? std::vector{*named}
                                  : marc_places(crosswalks, flavour,
                                                lattice.find(field.name).value_or(field.attribute));
    }
}

bool Statements::is_sqlite() const {
    return settings_->engine == dbconf::SqlSettings::Engine::sqlite;
}

std::string Statements::table_name(std::size_t table) const {
    const std::string_view name = settings_->tables[table].table;
    const std::size_t dot = is_sqlite() ? std::string_view::npos : name.find('.');
    if (dot == std::string_view::npos) return identifier(name);
    return column_of(identifier(name.substr(0, dot)), name.substr(dot + 1));
}

std::string Statements::text_of(std::string_view alias, std::string_view column) const {
    const std::string name = column_of(alias, column);
    return is_sqlite() ? name : fmt::format("CAST({} AS text)", name);
}

std::string Statements::parameter(std::size_t number) const {
    return fmt::format("{}{}", is_sqlite() ? '?' : '$', number);
}

SqlSearch Statements::search(const Tests& tests) const {
    Condition condition(*this);
    const std::string where = condition.write(tests);
    return {fmt::format("FROM {} AS t WHERE {} GROUP BY {}", table_name(0), where,
                        column_of("t", settings_->tables[0].on)),
            std::move(condition.parameters)};
}

std::string Statements::page(const SqlSearch& search, std::size_t offset, std::size_t count) const {
    const std::string& key = settings_->tables[0].on;
    return fmt::format("SELECT {}, COUNT(*) OVER () {} ORDER BY {} LIMIT {} OFFSET {}",
                       text_of("t", key), search.rows, column_of("t", key), count, offset);
}

std::string Statements::count(const SqlSearch& search) {
    return fmt::format("SELECT COUNT(*) FROM (SELECT 1 {}) AS hits", search.rows);
}

std::string Statements::shown(const SqlSearch& search) const {
    const std::string key = column_of("t", settings_->tables[0].on);
    std::string text = fmt::format("SELECT {0} {1} ORDER BY {0}", key, search.rows);
    for (std::size_t i = 0; i < search.parameters.size(); ++i) {
        text += fmt::format("{} {} finds {}", i == 0 ? " --" : ",", parameter(i + 1),
                            terms_text(search.parameters[i]));
    }
    return text;
}

std::size_t Statements::position(std::size_t table, const std::string& column) const {
    const Texts& all = columns_[table];
    return std::find(all.begin(), all.end(), column) - all.begin();
}

std::string Statements::selection(std::size_t table, std::string_view where) const {
    Texts columns, order;
    columns.reserve(columns_[table].size());
    for (const std::string& column : columns_[table]) columns.push_back(text_of("t", column));
    order.reserve(settings_->tables[table].order.size());
    for (const auto& column : settings_->tables[table].order)
        order.push_back(column_of("t", column));
    return fmt::format("SELECT {} FROM {} AS t WHERE {}{}{}", fmt::join(columns, ", "),
                       table_name(table), where, order.empty() ? "" : " ORDER BY ",
                       fmt::join(order, ", "));
}

std::string Statements::rows(std::size_t table, std::size_t parameters) const {
    Texts list(parameters);
    for (std::size_t i = 0; i < parameters; ++i) list[i] = parameter(i + 1);
    return selection(table, fmt::format("{} IN ({})", column_of("t", settings_->tables[table].on),
                                        fmt::join(list, ", ")));
}

std::string Statements::trial(std::size_t table, bool all_columns) const {
    if (!all_columns) return selection(table, "1 = 0");
    return fmt::format("SELECT * FROM {} WHERE 1 = 0", table_name(table));
}

}  // namespace latticegate::targets::sql
