#include "gateway/targets/sql/sql_target.hpp"

#include <fmt/core.h>

#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "gateway/targets/secrets.hpp"
#include "gateway/targets/sql/connection_pool.hpp"
#include "gateway/targets/sql/rows.hpp"

namespace latticegate::targets {
namespace {

using sql::Cell;
using sql::Row;
using sql::SqlConnection;

/// What the threads of a database share. Immutable.
struct Tables {
    explicit Tables(const Context& context)
        : database(context.database),
          reader(context.reader),
          tester(context.config.lattice, context.config.crosswalks, database->schema.fields),
          statements(*database, *context.config.crosswalks, *context.config.lattice) {}

    [[nodiscard]] sql::SqlSearch search_for(const lattice::NativeQuery& query) const {
        return statements.search(tester.tests_of(query));
    }

    [[nodiscard]] std::unique_ptr<SqlConnection> connect(net::Resolver& resolver,
                                                         const sql::TimeLimit& limit) const {
        auto connection = sql_of(*database)->engine == dbconf::SqlSettings::Engine::sqlite
                              ? sql::open_sqlite(*database)
                              : sql::open_postgresql(*database, resolver, limit);
        check_tables(*connection, limit, *sql_of(*database), statements);
        return connection;
    }

    [[nodiscard]] Batch fetch(SqlConnection& connection, const Fetch& fetch) const {
        const sql::SqlSearch search = search_for(fetch.query);
        std::vector<Cell> patterns;
        patterns.reserve(search.parameters.size());
        for (const patterns::Test& test : search.parameters) {
            patterns.push_back({Cell::Type::text, tester.pattern_of(test, connection.alphabet())});
        }
        Batch batch;
        std::vector<Cell> keys;
        if (fetch.count > 0) {
            connection.query(statements.page(search, fetch.offset, fetch.count), patterns,
                             [&](Row& row) {
                                 batch.hits = parse_number<std::size_t>(row[1].text);
                                 keys.push_back(std::move(row[0]));
                             });
            if (keys.empty() && fetch.offset == 0) batch.hits = 0;
        }
        if (!batch.hits) {
            connection.query(sql::Statements::count(search), patterns, [&](Row& row) {
                batch.hits = parse_number<std::size_t>(row[0].text);
            });
        }
        batch.advanced = keys.size();
        if (std::erase_if(keys, [](const Cell& key) { return key.is_null(); }) > 0) {
            batch.warnings.emplace_back(
                R"(rows whose key is NULL are left out; name a "key" that every row has)");
        }
        add_records(sql::Rows(connection, *database, statements, keys), keys, batch);
        return batch;
    }

    void add_records(const sql::Rows& rows, const std::vector<Cell>& keys, Batch& batch) const {
        for (const Cell& key : keys) {
            try {
                const std::string bytes = rows.record(key, batch.warnings);
                if (bytes.empty()) throw Error(Fault::bad_record, "its key does not find it again");
                batch.records.push_back(reader.read(bytes));
            } catch (const Error& error) {
                batch.warnings.push_back(
                    fmt::format("record {} was left out: {}", printable(key.text), error.what()));
            }
        }
    }

    std::shared_ptr<const dbconf::Database> database;
    converters::Reader reader;
    patterns::Tester tester;
    sql::Statements statements;
};

class SqlTarget final : public Target {
public:
    explicit SqlTarget(const Context& context)
        : tables_(std::make_shared<const Tables>(context)),
          secrets_(*context.database),
          pool_(context.runtime, context.database->connections,
                [tables = tables_, &resolver = context.runtime.resolver()](
                    const sql::TimeLimit& limit) { return tables->connect(resolver, limit); }) {}

    [[nodiscard]] std::string render(const lattice::NativeQuery& query) const override {
        return tables_->statements.shown(tables_->search_for(query));
    }

    void fetch(Fetch fetch, std::function<void(Batch)> done) override {
        pool_.submit(
            fetch,
            [tables = tables_, fetch](SqlConnection& connection) {
                return tables->fetch(connection, fetch);
            },
            secrets_.hiding(std::move(done)));
    }

private:
    std::shared_ptr<const Tables> tables_;
    Secrets secrets_;
    sql::ConnectionPool pool_;
};

}  // namespace

std::shared_ptr<Target> make_sql_target(const Context& context) {
    return std::make_shared<SqlTarget>(context);
}

}  // namespace latticegate::targets
