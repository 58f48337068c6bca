// The words of each attribute, in order, for scanning. For this folder only.
#pragma once

#include "gateway/catalog/file/catalog.hpp"
#include "gateway/catalog/index/lookup.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::catalog {

/// Fills the table `word_list`. Most words repeat, so it remembers which it has lately written.
class WordListWriter {
public:
    explicit WordListWriter(Connection&);

    void add(const lattice::Value&);
    /// Call it before the commit.
    void flush();

private:
    void add_piece(lattice::AttributeId, std::string_view piece);

    Statement insert_;
    lattice::Words words_;
    /// An attribute as a byte, a word, a zero byte and a spelling.
    std::string entry_;
    std::vector<std::string> unwritten_;
    /// The hashes of entries, each in the one place that it can have. To lose one costs a write.
    std::vector<std::uint64_t> met_;
};

/// As Catalog::words, as if there were only the records of `among`.
[[nodiscard]] std::vector<Word> list_words(const Index&, const WordRange&, const RecordSet& among);

}  // namespace latticegate::catalog
