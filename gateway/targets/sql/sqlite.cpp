// A user's SQLite file as a relational database.
#include <cstdlib>

#include <fmt/format.h>
#include <re2/re2.h>

#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "dbconf/read/sql_settings.hpp"
#include "gateway/catalog/sqlite/sqlite.hpp"
#include "gateway/targets/sql/connection.hpp"

namespace latticegate::targets::sql {
namespace {

Cell cell_at(const catalog::Statement& row, int column) {
    switch (row.storage(column)) {
        case catalog::Storage::null: return {};
        case catalog::Storage::integer:
            return {Cell::Type::integer, std::to_string(row.integer(column))};
        // A year that was stored as 1816.0 reads as 1816.
        case catalog::Storage::real: return {Cell::Type::real, fmt::format("{}", row.real(column))};
        case catalog::Storage::blob: return {Cell::Type::bytes, std::string(row.text(column))};
        case catalog::Storage::text: break;
    }
    return {Cell::Type::text, std::string(row.utf8(column))};
}

void bind_cell(catalog::Statement& statement, int position, const Cell& cell) {
    switch (cell.type) {
        case Cell::Type::integer:
            return statement.bind(position, parse_number<std::int64_t>(cell.text).value());
        case Cell::Type::real:
            return statement.bind_real(position, std::strtod(cell.text.c_str(), nullptr));
        case Cell::Type::bytes:
            return statement.bind(position, catalog::Statement::Bytes{cell.text});
        default: return statement.bind(position, cell.text);
    }
}

catalog::Connection::Explain errors_of(const std::string& url) {
    return [url](bool is_about_sql, const std::string& cause) -> Error {
        if (!is_about_sql)
            return {Fault::unreachable, fmt::format("{} cannot be read: {}", url, cause)};
        const bool is_missing = cause.starts_with("no such");
        return {is_missing ? Fault::bad_configuration : Fault::diagnostic, "SQLite says: " + cause};
    };
}

catalog::Connection::Matcher compile_pattern(std::string_view pattern, const std::string& charset) {
    RE2::Options options(RE2::Quiet);
    options.set_never_capture(true);
    const auto compiled = std::make_shared<const RE2>(std::string(pattern), options);
    if (!compiled->ok()) throw Error(Fault::query_too_large, "a term is too long; shorten it");
    return [compiled, charset](std::string_view text) {
        std::string converted;
        if (!is_utf8(text)) text = converted = decoded(text, charset);
        return RE2::PartialMatch({text.data(), text.size()}, *compiled);
    };
}

class Sqlite final : public SqlConnection {
public:
    explicit Sqlite(const dbconf::Database& database)
        : url_(database.url), connection_(database.file, errors_of(database.url)) {
        connection_.define_regexp([charset = sql_of(database)->charset](std::string_view pattern) {
            return compile_pattern(pattern, charset);
        });
    }

    void begin(const TimeLimit& limit) override {
        connection_.watch(limit.check);
        if (connection_.has_moved()) throw Error(Fault::unreachable, url_ + " has been replaced");
        if (connection_.in_transaction()) finish();
        connection_.execute("PRAGMA query_only = ON; BEGIN");
    }

    void query(const std::string& sql, std::span<const Cell> parameters,
               const std::function<void(Row&)>& take) override {
        catalog::Statement statement(connection_, sql);
        int position = 0;
        for (const Cell& parameter : parameters) bind_cell(statement, ++position, parameter);
        const int columns = statement.columns();
        while (statement.step()) {
            Row row;
            row.reserve(static_cast<std::size_t>(columns));
            for (int i = 0; i < columns; ++i) row.push_back(cell_at(statement, i));
            take(row);
        }
    }

    std::vector<std::string> column_names(const std::string& sql) override {
        const catalog::Statement statement(connection_, sql);
        std::vector<std::string> names(statement.columns());
        for (std::size_t i = 0; i < names.size(); ++i)
            names[i] = statement.column_name(static_cast<int>(i));
        return names;
    }

    void finish() override { connection_.execute("ROLLBACK"); }

    [[nodiscard]] patterns::Alphabet alphabet() const override { return {}; }

private:
    std::string url_;
    catalog::Connection connection_;
};

}  // namespace

std::unique_ptr<SqlConnection> open_sqlite(const dbconf::Database& database) {
    return std::make_unique<Sqlite>(database);
}

}  // namespace latticegate::targets::sql
