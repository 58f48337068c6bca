#include "gateway/catalog/sqlite/sqlite.hpp"

#include <system_error>
#include <utility>

#include <fmt/core.h>
#include <sqlite3.h>

#include "base/error.hpp"

namespace latticegate::catalog {
namespace {

constexpr int steps_between_checkpoints = 2000;

/// To SQLite a null pointer is NULL, not an empty value.
const char* data_of(std::string_view text) { return text.empty() ? "" : text.data(); }

}  // namespace

Connection::Connection(const std::string& location, Access access, std::string subject)
    : handle_(nullptr, sqlite3_close_v2), subject_(std::move(subject)) {
    const int mode =
        access == Access::read ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE;
    sqlite3* handle = nullptr;
    const int status = sqlite3_open_v2(location.c_str(), &handle,
                                       mode | SQLITE_OPEN_URI | SQLITE_OPEN_NOMUTEX, nullptr);
    handle_.reset(handle);
    check(status);
    sqlite3_progress_handler(handle, steps_between_checkpoints, on_progress, this);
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
    throw Error(Fault::internal, fmt::format("{} failed: {}", subject_, cause));
}

int Connection::on_progress(void* connection) noexcept {
    auto& self = *static_cast<Connection*>(connection);
    try {
        if (self.checkpoint_) self.checkpoint_();
        return 0;
    } catch (...) {
        self.interruption_ = std::current_exception();
        return 1;
    }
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

void Statement::bind(int position, std::string_view text) {
    connection_.check(sqlite3_bind_text64(handle_.get(), position, data_of(text), text.size(),
                                          SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Statement::bind(int position, Bytes bytes) {
    connection_.check(sqlite3_bind_blob64(handle_.get(), position, data_of(bytes.data),
                                          bytes.data.size(), SQLITE_TRANSIENT));
}

}  // namespace latticegate::catalog
