// The tables of a catalog, and what writing and searching must agree on. For this folder only.
#pragma once

#include <cstdint>
#include <string_view>

#include "gateway/catalog/record_set.hpp"
#include "lattice/attribute.hpp"

namespace latticegate::catalog::layout {

/// Raise it with any change to this file or to the tokens.
inline constexpr int format = 2;

/// `records` has the originals; the tables after it are derived from them and can be made again.
/// A record's number gives the order of hits and is never used twice; its source and handle name it
/// across updates. `words` has a row of tokens for each Slot, and `points` has the text of each
/// date and number, for ranges. `word_list` has the words of each attribute, for scanning; a
/// spelling is empty if the word was ever written in ASCII.
inline constexpr const char* tables = R"(
    CREATE TABLE facts (name TEXT NOT NULL, value TEXT NOT NULL);
    CREATE TABLE sources (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);
    CREATE TABLE records (
        number INTEGER PRIMARY KEY AUTOINCREMENT,
        source INTEGER NOT NULL REFERENCES sources,
        handle TEXT NOT NULL,
        bytes BLOB NOT NULL,
        UNIQUE (source, handle));
    CREATE VIRTUAL TABLE words USING fts5(tokens, content = '', columnsize = 0, tokenize = 'ascii');
    CREATE VIRTUAL TABLE vocabulary USING fts5vocab(words, row);
    CREATE TABLE points (
        attribute INTEGER, text TEXT, slot INTEGER,
        PRIMARY KEY (attribute, text, slot)) WITHOUT ROWID;
    CREATE TABLE word_list (
        attribute INTEGER, word TEXT, spelling TEXT NOT NULL,
        PRIMARY KEY (attribute, word)) WITHOUT ROWID;
)";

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
