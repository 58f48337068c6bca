// Writes the SQL for one database. Names are quoted, and no term is ever a part of the text.
#pragma once

#include <map>

#include "dbconf/read/sql_settings.hpp"
#include "gateway/targets/patterns/value_tests.hpp"

namespace latticegate::targets::sql {

struct SqlSearch {
    std::string rows;                        // "FROM ... WHERE ...", in which the main table is t.
    std::vector<patterns::Test> parameters;  // Each is bound to its pattern.
};

/// Immutable, and safe to share between threads.
class Statements {
public:
    Statements(const dbconf::Database&, const converters::Crosswalks&, const lattice::Lattice&);

    [[nodiscard]] SqlSearch search(const patterns::Tests&) const;
    /// Gives the key of each hit in a stretch, in their order, and the number of all hits.
    [[nodiscard]] std::string page(const SqlSearch&, std::size_t offset, std::size_t count) const;
    [[nodiscard]] static std::string count(const SqlSearch&);
    /// The search for people, with what each parameter stands for.
    [[nodiscard]] std::string shown(const SqlSearch&) const;

    /// What is read of a table, each once. The first is its column `on`.
    [[nodiscard]] const std::vector<std::string>& columns(std::size_t table) const {
        return columns_[table];
    }
    [[nodiscard]] std::size_t position(std::size_t table, const std::string& column) const;
    /// Gives columns() of the rows whose `on` is one of so many parameters.
    [[nodiscard]] std::string rows(std::size_t table, std::size_t parameters) const;
    /// Gives no row, but fails if the table lacks a column that is used; or gives all columns.
    [[nodiscard]] std::string trial(std::size_t table, bool all_columns = false) const;

private:
    class Condition;
    [[nodiscard]] bool is_sqlite() const;
    [[nodiscard]] std::string table_name(std::size_t table) const;
    [[nodiscard]] std::string text_of(std::string_view alias, std::string_view column) const;
    [[nodiscard]] std::string parameter(std::size_t number) const;
    [[nodiscard]] std::string selection(std::size_t table, std::string_view where) const;

    std::shared_ptr<const dbconf::SqlSettings> settings_;
    std::vector<std::vector<std::string>> columns_;
    std::map<std::string, std::vector<converters::MarcPlace>> places_;  // By field.
};

}  // namespace latticegate::targets::sql
