// Finds tokens in the index, within one attribute. For this folder only.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/catalog/index/record_set.hpp"
#include "gateway/catalog/index/slots.hpp"
#include "gateway/catalog/sqlite/sqlite.hpp"
#include "lattice/query.hpp"

namespace latticegate::catalog {

/// An index as one search reads it.
struct Index {
    Connection& connection;
    const lattice::Lattice& lattice;
    /// What each attribute of the lattice that it was made under is in `lattice`.
    const std::vector<lattice::AttributeId>& attributes;
    const Checkpoint& checkpoint;
    bool has_listing = true;   // That of layout::listing.
    bool has_sources = false;  // Its records were harvested from databases.
};

/// Index::attributes for an index that was made under this lattice.
[[nodiscard]] std::vector<lattice::AttributeId> own_attributes(const lattice::Lattice&);

/// A hit is sure in a certain value at or below the attribute. It is admitted in an uncertain one,
/// and in a value of an attribute above if that is all that the record's format can say.
class Lookup {
public:
    Lookup(const Index&, lattice::AttributeId);

    /// The tokens next to each other. One that ends in "*" is a prefix.
    [[nodiscard]] Bounds phrase(const std::vector<std::string>& tokens);
    /// The word where an apostrophe parts it, as "americas" in "America's". That is admitted. A
    /// code has the same token where any punctuation parts it, and is only possible.
    [[nodiscard]] Bounds parted(const std::string& word);
    /// Any of the tokens.
    [[nodiscard]] Bounds any_token(const TokenPattern&);
    /// The dates or numbers in the range of a condition.
    [[nodiscard]] Bounds range(const lattice::Condition&);

private:
    struct Hits {
        RecordSet certain, uncertain, above;
        lattice::AttributeSet passed_over;  // Of the index's own attributes.
    };

    /// `tokens` are what SlotReader::for_each takes.
    template <class Tokens>
    void add_slots(const Tokens& tokens, Hits&);
    [[nodiscard]] Bounds bounds(Hits);
    [[nodiscard]] const RecordSet& inconclusive();

    Index index_;
    lattice::AttributeId attribute_;
    lattice::AttributeSet below_, above_, codes_;  // Of the index's own attributes.
    SlotReader slots_;
    std::optional<RecordSet> inconclusive_;
};

}  // namespace latticegate::catalog
