// The words of each attribute, in order, for scanning. For this folder only.
#pragma once

#include <unordered_map>

#include "gateway/catalog/catalog.hpp"
#include "gateway/catalog/lookup.hpp"
#include "lattice/text.hpp"

namespace latticegate::catalog {

/// Fills the table `word_list`. Most words repeat, so they are gathered in memory first.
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
    std::string key_;
    /// By attribute, as a byte, and word. It outlasts a flush, so that a word is written once.
    std::unordered_map<std::string, std::string> spellings_;
    std::vector<const decltype(spellings_)::value_type*> unwritten_;
};

/// As Catalog::words, as if there were only the records of `among`.
[[nodiscard]] std::vector<Word> list_words(const Index&, const WordRange&, const RecordSet& among);

}  // namespace latticegate::catalog
