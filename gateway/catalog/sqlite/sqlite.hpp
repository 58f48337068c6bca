// Owns SQLite's connections and statements.
#pragma once

#include <cstdint>
#include <exception>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/error.hpp"
#include "gateway/catalog/sqlite/checkpoint.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace latticegate::catalog {

/// The values that SQLite stores.
enum class Storage : std::uint8_t { null, integer, real, text, blob };

/// For one thread at a time. Whatever SQLite refuses is thrown as an Error.
class Connection {
public:
    /// Makes the error for SQLite's words. `is_about_sql`: the statement is at fault, not the file.
    using Explain = std::function<Error(bool is_about_sql, const std::string& cause)>;
    /// Says whether a value matches.
    using Matcher = std::function<bool(std::string_view value)>;

    enum class Access : std::uint8_t { read, write };

    /// `location` is an absolute path or an SQLite URI. Errors are internal, and say that `subject`
    /// failed.
    Connection(const std::string& location, Access, std::string subject = "the index");
    /// Reads a user's own file. It waits while another program has that locked, until the
    /// checkpoint ends the wait, and takes no name in double quotes for a text.
    Connection(const std::filesystem::path& file, Explain);
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;

    void execute(const std::string& sql);
    /// For what may fail at no loss.
    void attempt(const char* sql) noexcept;
    [[nodiscard]] std::int64_t last_row_id() const;
    [[nodiscard]] bool in_transaction() const;
    /// Undoes the transaction if there is one.
    void roll_back() noexcept;
    /// Leaves the write-ahead log's files in place when it closes. A reader that may not write to
    /// their folder cannot make them.
    void keep_log_files();
    /// Whether its file has been renamed, replaced or removed.
    [[nodiscard]] bool has_moved() const;

    /// Defines the operator REGEXP, which SQLite lacks. `compile` is called once for each pattern
    /// in a statement. NULL matches nothing.
    void define_regexp(std::function<Matcher(std::string_view pattern)> compile);

    /// Has `checkpoint` called while statements run. An empty one ends that.
    void watch(Checkpoint checkpoint) { checkpoint_ = std::move(checkpoint); }

private:
    friend class Statement;
    struct Callbacks;

    void open(const char* location, int flags);
    void check(int status);

    std::function<Matcher(std::string_view)> compile_regexp_;
    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
    Explain explain_;
    Checkpoint checkpoint_;
    std::exception_ptr interruption_;  // Kept here while SQLite's C frames unwind.
};

/// Must not outlive its connection.
class Statement {
public:
    struct Bytes {
        std::string_view data;
    };

    Statement(Connection&, std::string_view sql);

    /// Starts again with these values for the parameters. They are copied.
    template <class... Values>
    Statement& with(const Values&... values) {
        reset();
        int position = 0;
        (bind(++position, values), ...);
        return *this;
    }
    /// Sets one parameter, from 1. The value is copied.
    void bind(int position, std::int64_t);
    void bind(int position, std::string_view);
    void bind(int position, Bytes);
    void bind_real(int position, double);

    /// Moves to the next row; false if there is none.
    bool step();
    /// The first column of the first row, if there is one. They leave nothing running.
    [[nodiscard]] std::optional<std::int64_t> only_integer();
    [[nodiscard]] std::optional<std::string> only_text();
    /// Ends a run that has rows left, which would keep its view of the file.
    void reset();

    [[nodiscard]] int columns() const;
    [[nodiscard]] std::string column_name(int column) const;
    [[nodiscard]] Storage storage(int column) const;
    [[nodiscard]] double real(int column) const;
    /// As text(), but in UTF-8 even if the file holds UTF-16. Not for a blob.
    [[nodiscard]] std::string_view utf8(int column) const;
    [[nodiscard]] std::int64_t integer(int column) const;
    /// Of a text or a blob. Valid until the next step.
    [[nodiscard]] std::string_view text(int column) const;

private:
    Connection& connection_;
    std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

}  // namespace latticegate::catalog
