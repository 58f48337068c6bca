// A connection to an SQLite file, with the REGEXP that SQLite lacks.
#include <thread>
#include <utility>

#include <fmt/core.h>
#include <re2/re2.h>
#include <sqlite3.h>

#include "base/error.hpp"
#include "base/utf8.hpp"
#include "gateway/targets/sql/connection.hpp"

namespace latticegate::targets::sql {
namespace {

constexpr int steps_between_checks = 1000;
constexpr std::chrono::milliseconds pause_when_locked{10};

using Statement = std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>;

std::string_view text_of(sqlite3_value* value) {
    const auto* data = reinterpret_cast<const char*>(sqlite3_value_text(value));
    return {data, static_cast<std::size_t>(sqlite3_value_bytes(value))};
}

Cell cell_at(sqlite3_stmt* statement, int column) {
    Cell cell;
    switch (sqlite3_column_type(statement, column)) {
        case SQLITE_NULL: return cell;
        case SQLITE_INTEGER: cell.type = Cell::Type::integer; break;
        case SQLITE_FLOAT:
            // A year that was stored as 1816.0 reads as 1816.
            return {Cell::Type::real, fmt::format("{}", sqlite3_column_double(statement, column))};
        case SQLITE_BLOB: cell.type = Cell::Type::bytes; break;
        default: cell.type = Cell::Type::text;
    }
    const void* data = cell.type == Cell::Type::bytes ? sqlite3_column_blob(statement, column)
                                                      : sqlite3_column_text(statement, column);
    const auto size = static_cast<std::size_t>(sqlite3_column_bytes(statement, column));
    if (size > 0) cell.text.assign(static_cast<const char*>(data), size);
    return cell;
}

int bind(sqlite3_stmt* statement, int position, const Cell& cell) {
    switch (cell.type) {
        case Cell::Type::integer:
            return sqlite3_bind_int64(statement, position, std::stoll(cell.text));
        case Cell::Type::real:
            return sqlite3_bind_double(statement, position,
                                       std::strtod(cell.text.c_str(), nullptr));
        case Cell::Type::bytes:
            return sqlite3_bind_blob64(statement, position, cell.text.data(), cell.text.size(),
                                       nullptr);
        default:
            return sqlite3_bind_text64(statement, position, cell.text.data(), cell.text.size(),
                                       nullptr, SQLITE_UTF8);
    }
}

class Sqlite final : public SqlConnection {
public:
    explicit Sqlite(const dbconf::Database& database)
        : url_(database.url), charset_(sql_of(database)->charset) {
        sqlite3* handle = nullptr;
        const int status = sqlite3_open_v2(database.file.c_str(), &handle,
                                           SQLITE_OPEN_READONLY | SQLITE_OPEN_NOMUTEX, nullptr);
        handle_.reset(handle);
        check(status);
        // Or the name of a missing column would be taken for a text.
        sqlite3_db_config(handle, SQLITE_DBCONFIG_DQS_DML, 0, nullptr);
        sqlite3_progress_handler(handle, steps_between_checks, is_past_limit, this);
        sqlite3_busy_handler(handle, keeps_waiting, this);
        check(sqlite3_create_function(handle, "regexp", 2, SQLITE_UTF8 | SQLITE_DETERMINISTIC, this,
                                      regexp, nullptr, nullptr));
    }

    void begin(const TimeLimit& limit) override {
        limit_ = &limit;
        int has_moved = 0;
        sqlite3_file_control(handle_.get(), "main", SQLITE_FCNTL_HAS_MOVED, &has_moved);
        if (has_moved != 0) throw Error(Fault::unreachable, url_ + " has been replaced");
        if (sqlite3_get_autocommit(handle_.get()) == 0) execute("ROLLBACK");
        execute("PRAGMA query_only = ON; BEGIN");
    }

    void query(const std::string& sql, std::span<const Cell> parameters,
               const std::function<void(Row&)>& take) override {
        const Statement statement = prepare(sql);
        for (std::size_t i = 0; i < parameters.size(); ++i) {
            check(bind(statement.get(), static_cast<int>(i + 1), parameters[i]));
        }
        const int columns = sqlite3_column_count(statement.get());
        while (check(sqlite3_step(statement.get())) == SQLITE_ROW) {
            Row row;
            row.reserve(static_cast<std::size_t>(columns));
            for (int i = 0; i < columns; ++i) row.push_back(cell_at(statement.get(), i));
            take(row);
        }
    }

    std::vector<std::string> column_names(const std::string& sql) override {
        const Statement statement = prepare(sql);
        std::vector<std::string> names(sqlite3_column_count(statement.get()));
        for (std::size_t i = 0; i < names.size(); ++i) {
            names[i] = sqlite3_column_name(statement.get(), static_cast<int>(i));
        }
        return names;
    }

    void finish() override { execute("ROLLBACK"); }

    [[nodiscard]] patterns::Alphabet alphabet() const override { return {}; }

private:
    void execute(const char* sql) {
        check(sqlite3_exec(handle_.get(), sql, nullptr, nullptr, nullptr));
    }

    Statement prepare(const std::string& sql) {
        sqlite3_stmt* handle = nullptr;
        const int status = sqlite3_prepare_v2(handle_.get(), sql.c_str(), -1, &handle, nullptr);
        Statement statement(handle, sqlite3_finalize);
        check(status);
        return statement;
    }

    int check(int status) {
        if (interruption_) std::rethrow_exception(std::exchange(interruption_, nullptr));
        if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE) return status;
        const std::string_view cause = sqlite3_errmsg(handle_.get());
        if (status == SQLITE_ERROR) {
            throw Error(cause.starts_with("no such") ? Fault::bad_configuration : Fault::diagnostic,
                        fmt::format("SQLite says: {}", cause));
        }
        throw Error(Fault::unreachable, fmt::format("{} cannot be read: {}", url_, cause));
    }

    /// Keeps what `work` throws until SQLite's frames have unwound.
    template <class Work>
    bool survives(Work work) noexcept {
        try {
            work();
            return true;
        } catch (...) {
            interruption_ = std::current_exception();
            return false;
        }
    }

    static int is_past_limit(void* connection) noexcept {
        auto& self = *static_cast<Sqlite*>(connection);
        return self.survives([&] { self.limit_->check(); }) ? 0 : 1;
    }

    static int keeps_waiting(void* connection, int /*tries*/) noexcept {
        std::this_thread::sleep_for(pause_when_locked);
        return is_past_limit(connection) == 0 ? 1 : 0;
    }

    static void regexp(sqlite3_context* call, int /*count*/, sqlite3_value** arguments) noexcept {
        auto& self = *static_cast<Sqlite*>(sqlite3_user_data(call));
        if (!self.survives([&] { self.match(call, arguments[0], arguments[1]); })) {
            sqlite3_result_error_code(call, SQLITE_INTERRUPT);
        }
    }

    void match(sqlite3_context* call, sqlite3_value* pattern, sqlite3_value* value) const {
        if (sqlite3_value_type(value) == SQLITE_NULL) return sqlite3_result_int(call, 0);
        std::unique_ptr<RE2> fresh;
        const auto* compiled = static_cast<const RE2*>(sqlite3_get_auxdata(call, 0));
        if (compiled == nullptr) {
            RE2::Options options(RE2::Quiet);
            options.set_never_capture(true);
            fresh = std::make_unique<RE2>(std::string(text_of(pattern)), options);
            if (!fresh->ok()) throw Error(Fault::query_too_large, "a term is too long; shorten it");
            compiled = fresh.get();
        }
        std::string_view text = text_of(value);
        std::string converted;
        if (!is_utf8(text)) text = converted = decoded(text, charset_);
        sqlite3_result_int(call, RE2::PartialMatch({text.data(), text.size()}, *compiled) ? 1 : 0);
        if (!fresh) return;
        sqlite3_set_auxdata(call, 0, fresh.release(), [](void* kept) {
            std::default_delete<RE2>()(static_cast<RE2*>(kept));
        });
    }

    std::string url_, charset_;
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_{nullptr, sqlite3_close_v2};
    const TimeLimit* limit_ = nullptr;
    std::exception_ptr interruption_;
};

}  // namespace

std::unique_ptr<SqlConnection> open_sqlite(const dbconf::Database& database) {
    return std::make_unique<Sqlite>(database);
}

}  // namespace latticegate::targets::sql
