// Reads the rows of some records from every table, and makes records of them.
#pragma once

#include "gateway/targets/sql/connection.hpp"
#include "gateway/targets/sql/statements.hpp"

namespace latticegate::targets::sql {

/// Throws Error(bad_configuration), naming the table or column that is missing and what may be
/// meant. It runs transactions of its own.
void check_tables(SqlConnection&, const TimeLimit&, const dbconf::SqlSettings&, const Statements&);

/// The database and the statements must outlive it.
class Rows {
public:
    /// Throws Error(bad_response) if they are more than the database's max_response_bytes.
    Rows(SqlConnection&, const dbconf::Database&, const Statements&, const std::vector<Cell>& keys);

    /// The bytes of the record with this key. Empty if it has no row.
    [[nodiscard]] std::string record(const Cell& key, std::vector<std::string>& warnings) const;

private:
    using List = std::vector<const Row*>;
    void read(SqlConnection&, std::size_t table, std::span<const Cell> links);
    [[nodiscard]] List rows_of(std::size_t table, const Cell& key) const;
    [[nodiscard]] std::string text_of(const Cell&, std::vector<std::string>& warnings) const;
    [[nodiscard]] std::string from_columns(const Cell& key,
                                           std::vector<std::string>& warnings) const;
    [[nodiscard]] std::string from_subfields(const Cell& key,
                                             std::vector<std::string>& warnings) const;

    const dbconf::SqlSettings& settings_;
    const Statements& statements_;
    std::size_t bytes_left_;
    std::vector<std::map<std::string, std::vector<Row>>> tables_;  // Each by its column `on`.
};

}  // namespace latticegate::targets::sql
