// Keeps each record's merge::sort_text() for the date, the title and the author. For this folder
// only.
//
// A row of `sort_texts` has one key's texts for up to 128 consecutive records, each with a zero
// byte after it. Its place names the key and the first of those records. So a sort reads nothing of
// the other keys, and asks SQLite once for many hits.
#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "converters/record.hpp"
#include "gateway/catalog/index/record_set.hpp"
#include "gateway/catalog/sqlite/sqlite.hpp"
#include "gateway/merge/sort.hpp"

namespace latticegate::catalog {

inline constexpr std::array stored_sort_keys{merge::SortKey::By::date, merge::SortKey::By::title,
                                             merge::SortKey::By::author};

class SortTextWriter {
public:
    explicit SortTextWriter(Connection&);

    /// Each number is higher than any before.
    void add(RecordNumber, const converters::Record&);
    /// Call it before the commit.
    void flush();

private:
    Statement add_row_;
    RecordNumber first_ = 0, pending_ = 0;
    std::array<std::string, stored_sort_keys.size()> rows_;
};

/// One key's texts of some records.
class SortTexts {
public:
    /// The numbers are in ascending order.
    SortTexts(Connection&, merge::SortKey::By, std::span<const RecordNumber>, const Checkpoint&);

    /// By position among the numbers.
    [[nodiscard]] std::string_view operator[](std::size_t at) const {
        return std::string_view(texts_).substr(starts_[at], starts_[at + 1] - starts_[at]);
    }

private:
    std::string texts_;
    std::vector<std::size_t> starts_;  // And the end of the last.
};

}  // namespace latticegate::catalog
