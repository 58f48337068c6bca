// Owns SQLite's connections and statements. For this folder only.
#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "gateway/catalog/sqlite/checkpoint.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace latticegate::catalog {

/// For one thread at a time. Whatever SQLite refuses is thrown as Error(internal).
class Connection {
public:
    enum class Access : std::uint8_t { read, write };

    /// `location` is an absolute path or an SQLite URI. Messages say that `subject` failed.
    Connection(const std::string& location, Access, std::string subject = "the index");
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
    /// Has `checkpoint` called while statements run. An empty one ends that.
    void watch(Checkpoint checkpoint) { checkpoint_ = std::move(checkpoint); }

private:
    friend class Statement;
    void check(int status);
    static int on_progress(void* connection) noexcept;

    std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
    std::string subject_;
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
    /// Moves to the next row; false if there is none.
    bool step();
    /// The first column of the first row, if there is one. They leave nothing running.
    [[nodiscard]] std::optional<std::int64_t> only_integer();
    [[nodiscard]] std::optional<std::string> only_text();
    /// Ends a run that has rows left, which would keep its view of the file.
    void reset();

    [[nodiscard]] std::int64_t integer(int column) const;
    /// Of a text or a blob. Valid until the next step.
    [[nodiscard]] std::string_view text(int column) const;

private:
    void bind(int position, std::int64_t);
    void bind(int position, std::string_view);
    void bind(int position, Bytes);

    Connection& connection_;
    std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> handle_;
};

}  // namespace latticegate::catalog
