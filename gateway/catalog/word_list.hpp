// The words of each attribute, in order, for scanning. For this folder only.
#pragma once

#include <unordered_map>

#include "gateway/catalog/catalog.hpp"
#include "gateway/catalog/sqlite.hpp"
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
    std::unordered_map<std::string, std::string> spellings_;  // By attribute, as a byte, and word.
};

/// As Catalog::words.
[[nodiscard]] std::vector<Word> list_words(Connection&, const lattice::Lattice&, const WordRange&,
                                           const Checkpoint&);

}  // namespace latticegate::catalog
