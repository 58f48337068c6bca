// The tables of an index, and what writing and searching must agree on. For this folder only.
#pragma once

#include <cstdint>
#include <string_view>

#include "base/error.hpp"
#include "gateway/catalog/index/record_set.hpp"
#include "gateway/merge/facets.hpp"
#include "lattice/attribute.hpp"

namespace latticegate::catalog::layout {

/// Raise it with any change to this file, to the tokens or to the columns, but for the listing. An
/// index of another format cannot be searched.
inline constexpr int format = 3;

/// The listing is what hits are ranked, sorted, narrowed and counted by: the columns of the facets
/// and of the title marks, `facet_labels` and `sort_texts`. Raise this with any change to those, or
/// to what merge/ puts in them. An index with another listing, or none, is searched without it.
inline constexpr int listing = 1;

/// The index of a file and that of the union catalogue both have these. All are derived from the
/// originals, and only ever added to. A record's number gives the order of hits and is never used
/// twice. `words` has a row of tokens for each Slot; common_words.hpp and columns.hpp explain
/// `common_words`, `terms` and `columns`. `word_list` has the words of each attribute, for
/// scanning; a spelling is empty if the word was ever written in ASCII. sort_texts.hpp explains
/// `sort_texts`.
///
/// FTS5's settings make it merge less often. A still larger buffer loses more in the CPU's cache.
inline constexpr const char* tables = R"(
    CREATE TABLE facts (name TEXT NOT NULL, value TEXT NOT NULL);
    CREATE VIRTUAL TABLE words USING fts5(tokens, content = '', columnsize = 0, tokenize = 'ascii');
    INSERT INTO words (words, rank) VALUES ('hashsize', 4194304), ('automerge', 8);
    CREATE VIRTUAL TABLE vocabulary USING fts5vocab(words, row);
    CREATE TABLE common_words (token TEXT NOT NULL UNIQUE, last INTEGER NOT NULL, slots BLOB);
    CREATE TABLE terms (
        id INTEGER PRIMARY KEY, list INTEGER NOT NULL, parent INTEGER NOT NULL,
        key TEXT NOT NULL, label TEXT NOT NULL,
        UNIQUE (list, parent, key));
    CREATE TABLE columns (place INTEGER PRIMARY KEY, runs BLOB NOT NULL);
    CREATE TABLE word_list (
        attribute INTEGER, word TEXT, spelling TEXT NOT NULL,
        PRIMARY KEY (attribute, word)) WITHOUT ROWID;
    CREATE INDEX facet_labels ON terms (list, label) WHERE list BETWEEN 3 AND 7;
    CREATE TABLE sort_texts (place INTEGER PRIMARY KEY, records INTEGER NOT NULL, texts BLOB);
)";
/// SQLite uses `facet_labels` only for a query that repeats its condition.
inline constexpr std::string_view is_facet_term = "list BETWEEN 3 AND 7";

[[noreturn]] inline void refuse_damage() { throw Error(Fault::internal, "the index is damaged"); }

/// Names a column, and the terms that it has.
using List = std::int64_t;
/// The name of each record's source.
inline constexpr List sources = 0;
/// The numbers whose records have been changed or deleted.
inline constexpr List retired = 1;
/// Each record's conclusive attributes, as a "0" or "1" for each.
inline constexpr List conclusive = 2;
/// Each record's values of a facet. A term's key is their merge::facet_key().
[[nodiscard]] constexpr List facet(merge::Facet which) {
    return which == merge::Facet::database ? sources : conclusive + static_cast<List>(which);
}
/// Each record's merge::title_mark(), which stands in place of a term's id.
inline constexpr List title_marks = 8;
static_assert(merge::facet_count == 6, "the facets but `database` have the lists from 3 to 7");
/// The text of each date and number, for ranges.
[[nodiscard]] constexpr List points(std::size_t attribute, bool certain) {
    return static_cast<List>(512 + 2 * attribute) + (certain ? 1 : 0);
}
/// The values of one level of a dimension. A term's parent is the value above it.
[[nodiscard]] constexpr List level(std::size_t dimension, std::size_t depth) {
    return static_cast<List>(1024 + 64 * dimension + depth);
}

// FTS5's ascii tokenizer takes these for letters, and lattice::Words never does.
/// Stands before and after each value, so that a phrase stays within one and can be anchored.
inline constexpr std::string_view boundary = "¶";
/// Begins a token that is another way to write a value's words: "americas" for "America's".
inline constexpr std::string_view variant_mark = "¬";

/// The values of one record that have one attribute and one certainty. It is packed into a row id,
/// so a hit says where it lies without a further look-up.
struct Slot {
    RecordNumber record = 0;
    lattice::AttributeId attribute = 0;
    bool certain = true;

    [[nodiscard]] std::int64_t packed() const {
        return std::int64_t{record} << 9 | std::int64_t{attribute} << 1 | (certain ? 1 : 0);
    }
    [[nodiscard]] static Slot unpack(std::int64_t id) {
        return {static_cast<RecordNumber>(id >> 9), static_cast<lattice::AttributeId>(id >> 1),
                (id & 1) != 0};
    }
};
static_assert(lattice::max_attributes == 256, "a slot has eight bits for the attribute");

}  // namespace latticegate::catalog::layout
