// Adds records to the tables of layout.hpp. For this folder only.
#pragma once

#include "converters/reader.hpp"
#include "gateway/catalog/index/columns.hpp"
#include "gateway/catalog/index/tokens.hpp"
#include "gateway/catalog/index/word_list.hpp"

namespace latticegate::catalog {

/// Works within its owner's transaction, and is of no more use if that is rolled back. Its memory
/// does not grow with the records.
class IndexWriter {
public:
    /// The tables must exist.
    IndexWriter(Connection&, const lattice::Lattice&);

    /// Each number is higher than any before.
    void add(RecordNumber, std::string_view source, const converters::Evidence&);
    /// For columns of the owner's own.
    [[nodiscard]] ColumnWriter& columns() { return columns_; }
    /// Call it before the commit.
    void flush();

private:
    Tokenizer tokenizer_;
    lattice::AttributeSet ordered_;
    std::string conclusive_;
    Statement add_words_;
    WordListWriter word_list_;
    ColumnWriter columns_;
};

}  // namespace latticegate::catalog
