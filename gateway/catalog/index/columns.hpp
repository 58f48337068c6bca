// Says which terms each record has, in a form that is read at the speed of memory. For this folder
// only.
//
// A column has a row for each block of 4096 record numbers. The row is a series of runs: a term's
// id in four bytes, a count in two, and that many offsets into the block in two each, all with the
// low byte first. Adding a record appends to the last row, whatever the size of the catalog.
#pragma once

#include <map>
#include <optional>
#include <unordered_map>

#include "gateway/catalog/index/layout.hpp"
#include "gateway/catalog/sqlite/sqlite.hpp"

namespace latticegate::catalog {

/// From 1. A term at the top has the parent 0.
using TermId = std::uint32_t;
using TermSet = RecordSet;

struct TermCount {
    TermId term = 0;
    std::uint32_t records = 0;
};

class ColumnWriter {
public:
    explicit ColumnWriter(Connection&);

    /// Makes the term if it is new. It keeps the first label that it was given.
    [[nodiscard]] TermId term(layout::List, TermId parent, std::string_view key,
                              std::string_view label = {});
    /// Between two flushes, a record has a term once however often it is added.
    void add(layout::List, TermId, RecordNumber);
    [[nodiscard]] bool is_full() const;
    /// Call it before the commit.
    void flush();

private:
    Connection& connection_;
    Statement find_term_, add_term_, read_row_, write_row_;
    std::string name_;
    std::unordered_map<std::string, TermId> known_;  // By list, parent and key.
    /// By row: a term's id above an offset.
    std::map<std::int64_t, std::vector<std::uint64_t>> pending_;
    std::size_t pending_size_ = 0;
};

class ColumnReader {
public:
    ColumnReader(Connection&, const Checkpoint&);

    [[nodiscard]] std::optional<TermId> find(layout::List, TermId parent, std::string_view key);
    [[nodiscard]] std::string label(TermId);
    /// Visits the id and the key of each term of a list that has this parent.
    void for_each_term(layout::List, TermId parent,
                       const std::function<void(TermId, std::string_view)>&);

    /// The records that have a term of `terms`, or with null any term.
    [[nodiscard]] RecordSet records(layout::List, const TermSet* terms = nullptr);
    /// How many records of `among` have each term, by id.
    [[nodiscard]] std::vector<std::uint32_t> count(layout::List, const RecordSet& among);
    /// The same in no order, and only for the terms that they have. Its memory does not grow with
    /// the other terms.
    [[nodiscard]] std::vector<TermCount> tally(layout::List, const RecordSet& among);
    /// Visits each term of each record of `among`.
    void for_each_entry(layout::List, const RecordSet& among,
                        const std::function<void(TermId, RecordNumber)>&);

private:
    template <class Visit>
    void for_each_row(layout::List, const RecordSet& among, const Visit&);
    template <class Visit>
    void for_each_count(layout::List, const RecordSet& among, const Visit&);

    Connection& connection_;
    const Checkpoint& checkpoint_;
};

}  // namespace latticegate::catalog
