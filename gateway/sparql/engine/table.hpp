// A sequence of solutions, and the hash join of two.
#pragma once

#include <functional>

#include "gateway/sparql/engine/graph.hpp"

namespace latticegate::sparql {

/// A term for each variable of the query.
using Row = std::span<const TermId>;

class Table {
public:
    Table(std::size_t width, Budget& budget) : width_(width), budget_(&budget) {}

    [[nodiscard]] std::size_t size() const { return size_; }
    [[nodiscard]] std::size_t width() const { return width_; }
    [[nodiscard]] Row operator[](std::size_t i) const {
        return {cells_.data() + i * width_, width_};
    }
    [[nodiscard]] std::span<TermId> change(std::size_t i) {
        return {cells_.data() + i * width_, width_};
    }

    /// Appends a copy of a row of another table; without one, a row in which nothing is bound.
    std::span<TermId> add(Row = {});
    void remove_last();
    void keep_if(const std::function<bool(Row)>&);
    /// An empty table of the same width.
    [[nodiscard]] Table blank() const { return {width_, *budget_}; }

    /// The variables that every row binds.
    [[nodiscard]] Variables always_bound() const;
    [[nodiscard]] Budget& budget() const { return *budget_; }

private:
    std::size_t width_, size_ = 0;
    Budget* budget_;
    std::vector<TermId> cells_;
};

enum class Unmatched : std::uint8_t { dropped, kept };

/// In the order of `left`. `fits` is asked about each joined row.
[[nodiscard]] Table join_tables(const Table& left, const Table& right, Unmatched,
                                const std::function<bool(Row)>& fits);

}  // namespace latticegate::sparql
