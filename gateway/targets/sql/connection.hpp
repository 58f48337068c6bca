// A read-only connection to SQLite or PostgreSQL. It blocks, and is for one thread.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "dbconf/read/sql_settings.hpp"
#include "gateway/net/resolver.hpp"
#include "gateway/net/runtime.hpp"
#include "gateway/targets/patterns/alphabet.hpp"

namespace latticegate::targets::sql {

/// A value as it was stored, so that it is the same when it is bound again.
struct Cell {
    enum class Type : std::uint8_t { null, text, integer, real, bytes };

    Type type = Type::null;
    std::string text;

    [[nodiscard]] bool is_null() const { return type == Type::null; }
};
using Row = std::vector<Cell>;

/// How long the work in hand is wanted.
struct TimeLimit {
    net::Deadline deadline;
    /// Throws Error(timeout) or Error(cancelled) when it no longer is.
    std::function<void()> check;
};

/// Every function throws Error. A missing table or column is a bad_configuration.
class SqlConnection {
public:
    virtual ~SqlConnection() = default;

    /// Starts a transaction that can only read, and sees one state of the database. `limit`
    /// must last until finish(). After a failure the connection may only be destroyed, or be asked
    /// to begin again.
    virtual void begin(const TimeLimit& limit) = 0;
    virtual void query(const std::string& sql, std::span<const Cell> parameters,
                       const std::function<void(Row&)>& take) = 0;
    [[nodiscard]] virtual std::vector<std::string> column_names(const std::string& sql) = 0;
    virtual void finish() = 0;

    [[nodiscard]] virtual patterns::Alphabet alphabet() const = 0;
};

[[nodiscard]] std::unique_ptr<SqlConnection> open_sqlite(const dbconf::Database&);
[[nodiscard]] std::unique_ptr<SqlConnection> open_postgresql(const dbconf::Database&,
                                                             net::Resolver&, const TimeLimit&);

inline constexpr std::string_view usual_charset = "windows-1252";

/// Stored text as UTF-8, with spaces for control characters. `charset` may be empty.
[[nodiscard]] std::string decoded(std::string_view stored, const std::string& charset);

}  // namespace latticegate::targets::sql
