// Adds records to the tables of layout.hpp. For this folder only.
#pragma once

#include "converters/reader.hpp"
#include "gateway/catalog/index/columns.hpp"
#include "gateway/catalog/index/sort_texts.hpp"
#include "gateway/catalog/index/tokens.hpp"
#include "gateway/catalog/index/word_list.hpp"

namespace latticegate::catalog {

/// Works within its owner's transaction, and is of no more use if that is rolled back. Its memory
/// does not grow with the records.
class IndexWriter {
public:
    /// The tables must exist.
    IndexWriter(Connection&, const lattice::Lattice&);

    /// Each number is higher than any before. The record is as Reader::read gives it, since that is
    /// what the gateway's own lists rank, sort and count.
    void add(RecordNumber, std::string_view source, const converters::Record&,
             const converters::Evidence&);
    /// For columns of the owner's own.
    [[nodiscard]] ColumnWriter& columns() { return columns_; }
    /// Call it before the commit.
    void flush();

private:
    void add_listing(RecordNumber, const converters::Record&);

    Tokenizer tokenizer_;
    lattice::AttributeSet ordered_;
    std::string conclusive_;
    Statement add_words_;
    WordListWriter word_list_;
    ColumnWriter columns_;
    SortTextWriter sort_texts_;
};

}  // namespace latticegate::catalog
