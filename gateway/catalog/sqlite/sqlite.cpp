#include "gateway/catalog/sqlite/sqlite.hpp"

#include <chrono>
#include <system_error>
#include <thread>
#include <utility>

#include <fmt/core.h>
#include <sqlite3.h>

#include "base/error.hpp"

namespace latticegate::catalog {
namespace {

constexpr int steps_between_checkpoints = 2000;
constexpr std::chrono::milliseconds pause_when_locked{10};

/// To SQLite a null pointer is NULL, not an empty value.
const char* data_of(std::string_view text) { return text.empty() ? "" : text.data(); }

std::string_view text_in(sqlite3_value* value) {
    const auto* data = reinterpret_cast<const char*>(sqlite3_value_text(value));
    return {data, static_cast<std::size_t>(sqlite3_value_bytes(value))};
}

}  // namespace

/// What SQLite calls. No exception may cross its C frames, so one is kept until they have unwound.
struct Connection::Callbacks {
    template <class Work>
    static bool survives(void* connection, const Work& work) noexcept {
        auto& self = *static_cast<Connection*>(connection);
        try {
            work(self);
            return true;
        } catch (...) {
            self.interruption_ = std::current_exception();
            return false;
        }
    }

    static int is_interrupted(void* connection) noexcept {
        const auto check = [](Connection& self) {
            if (self.checkpoint_) self.checkpoint_();
        };
        return survives(connection, check) ? 0 : 1;
    }

    static int keeps_waiting(void* connection, int /*tries*/) noexcept {
        std::this_thread::sleep_for(pause_when_locked);
        return is_interrupted(connection) == 0 ? 1 : 0;
    }

    static void regexp(sqlite3_context* call, int /*count*/, sqlite3_value** arguments) noexcept {
        const auto work = [&](Connection& self) { match(self, call, arguments[0], arguments[1]); };
        if (!survives(sqlite3_user_data(call), work))
            sqlite3_result_error_code(call, SQLITE_INTERRUPT);
    }

    static void match(Connection& self, sqlite3_context* call, sqlite3_value* pattern,
                      sqlite3_value* value) {
        if (sqlite3_value_type(value) == SQLITE_NULL) return sqlite3_result_int(call, 0);
        std::unique_ptr<Matcher> fresh;
        const auto* matcher = static_cast<const Matcher*>(sqlite3_get_auxdata(call, 0));
        if (matcher == nullptr) {
            fresh = std::make_unique<Matcher>(self.compile_regexp_(text_in(pattern)));
            matcher = fresh.get();
        }
        sqlite3_result_int(call, (*matcher)(text_in(value)) ? 1 : 0);
        if (!fresh) return;
        sqlite3_set_auxdata(call, 0, fresh.release(), [](void* kept) {
            std::default_delete<Matcher>()(static_cast<Matcher*>(kept));
        });
    }
};

Connection::Connection(const std::string& location, Access access, std::string subject)
    : handle_(nullptr, sqlite3_close_v2),
      explain_([subject = std::move(subject)](bool /*is_about_sql*/, const std::string& cause) {
          return Error(Fault::internal, fmt::format("{} failed: {}", subject, cause));
      }) {
    const int mode =
        access == Access::read ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
    open(location.c_str(), mode | SQLITE_OPEN_URI);
}

Connection::Connection(const std::filesystem::path& file, Explain explain)
    : handle_(nullptr, sqlite3_close_v2), explain_(std::move(explain)) {
    open(file.c_str(), SQLITE_OPEN_READONLY);
    // Or the name of a missing column would be taken for a text.
    sqlite3_db_config(handle_.get(), SQLITE_DBCONFIG_DQS_DML, 0, nullptr);
    sqlite3_busy_handler(handle_.get(), Callbacks::keeps_waiting, this);
}

void Connection::open(const char* location, int flags) {
    sqlite3* handle = nullptr;
    const int status = sqlite3_open_v2(location, &handle, flags | SQLITE_OPEN_NOMUTEX, nullptr);
    handle_.reset(handle);
    check(status);
    sqlite3_progress_handler(handle, steps_between_checkpoints, Callbacks::is_interrupted, this);
}

bool Connection::has_moved() const {
    int moved = 0;
    sqlite3_file_control(handle_.get(), "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    return moved != 0;
}

void Connection::define_regexp(std::function<Matcher(std::string_view)> compile) {
    compile_regexp_ = std::move(compile);
    check(sqlite3_create_function(handle_.get(), "regexp", 2, SQLITE_UTF8 | SQLITE_DETERMINISTIC,
                                  this, Callbacks::regexp, nullptr, nullptr));
}

void Connection::execute(const std::string& sql) {
    check(sqlite3_exec(handle_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

void Connection::attempt(const char* sql) noexcept {
    sqlite3_exec(handle_.get(), sql, nullptr, nullptr, nullptr);
}

std::int64_t Connection::last_row_id() const { return sqlite3_last_insert_rowid(handle_.get()); }

bool Connection::in_transaction() const { return sqlite3_get_autocommit(handle_.get()) == 0; }

void Connection::roll_back() noexcept {
    if (in_transaction()) attempt("ROLLBACK");
}

void Connection::keep_log_files() {
    int keep = 1;
    check(sqlite3_file_control(handle_.get(), "main", SQLITE_FCNTL_PERSIST_WAL, &keep));
}

void Connection::check(int status) {
    if (interruption_) std::rethrow_exception(std::exchange(interruption_, nullptr));
    if (status == SQLITE_OK || status == SQLITE_ROW || status == SQLITE_DONE) return;
    std::string cause = sqlite3_errmsg(handle_.get());
    if (const int number = sqlite3_system_errno(handle_.get());
        number != 0 && (status == SQLITE_IOERR || status == SQLITE_CANTOPEN)) {
        cause += fmt::format(" ({})", std::generic_category().message(number));
    }
    throw explain_(status == SQLITE_ERROR, cause);
}

Statement::Statement(Connection& connection, std::string_view sql)
    : connection_(connection), handle_(nullptr, sqlite3_finalize) {
    sqlite3_stmt* handle = nullptr;
    const int status = sqlite3_prepare_v2(connection.handle_.get(), sql.data(),
                                          static_cast<int>(sql.size()), &handle, nullptr);
    handle_.reset(handle);
    connection_.check(status);
}

bool Statement::step() {
    const int status = sqlite3_step(handle_.get());
    connection_.check(status);
    return status == SQLITE_ROW;
}

std::optional<std::int64_t> Statement::only_integer() {
    const auto value = step() ? std::optional(integer(0)) : std::nullopt;
    reset();
    return value;
}

std::optional<std::string> Statement::only_text() {
    auto value = step() ? std::optional<std::string>(text(0)) : std::nullopt;
    reset();
    return value;
}

int Statement::columns() const { return sqlite3_column_count(handle_.get()); }

std::string Statement::column_name(int column) const {
    return sqlite3_column_name(handle_.get(), column);
}

Storage Statement::storage(int column) const {
    switch (sqlite3_column_type(handle_.get(), column)) {
        case SQLITE_NULL: return Storage::null;
        case SQLITE_INTEGER: return Storage::integer;
        case SQLITE_FLOAT: return Storage::real;
        case SQLITE_BLOB: return Storage::blob;
        default: return Storage::text;
    }
}

double Statement::real(int column) const { return sqlite3_column_double(handle_.get(), column); }

std::string_view Statement::utf8(int column) const {
    const auto* data = reinterpret_cast<const char*>(sqlite3_column_text(handle_.get(), column));
    return {data, static_cast<std::size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

std::int64_t Statement::integer(int column) const {
    return sqlite3_column_int64(handle_.get(), column);
}

std::string_view Statement::text(int column) const {
    const auto* data = static_cast<const char*>(sqlite3_column_blob(handle_.get(), column));
    return {data, static_cast<std::size_t>(sqlite3_column_bytes(handle_.get(), column))};
}

void Statement::reset() { sqlite3_reset(handle_.get()); }

void Statement::bind(int position, std::int64_t value) {
    connection_.check(sqlite3_bind_int64(handle_.get(), position, value));
}

void Statement::bind_real(int position, double value) {
    connection_.check(sqlite3_bind_double(handle_.get(), position, value));
}

void Statement::bind(int position, std::string_view text) {
    connection_.check(sqlite3_bind_text64(handle_.get(), position, data_of(text), text.size(),
                                          SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Statement::bind(int position, Bytes bytes) {
    connection_.check(sqlite3_bind_blob64(handle_.get(), position, data_of(bytes.data),
                                          bytes.data.size(), SQLITE_TRANSIENT));
}

}  // namespace latticegate::catalog
