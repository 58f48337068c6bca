// What is known of a value, and the search for words that it justifies.
#pragma once

#include "gateway/sparql/syntax/algebra.hpp"
#include "lattice/query.hpp"

namespace latticegate::sparql {

/// Holds of a value up to case and accents, which catalogues ignore.
struct Clue {
    enum class Kind : std::uint8_t {
        text,    // The value contains `text`.
        number,  // It is a number from `least` to `most`.
        year,    // It opens with a year from `least` to `most`.
    };

    Kind kind = Kind::text;
    std::string text;
    bool opens = false, closes = false;           // The text is at the value's start; at its end.
    bool starts_word = false, ends_word = false;  // No letter comes before it; after it.
    std::optional<std::int64_t> least, most;

    [[nodiscard]] bool is_whole() const { return opens && closes; }
    bool operator==(const Clue&) const = default;
};
/// `everything` says nothing of the value.
using Clues = lattice::Tree<Clue>;

/// Of a value that is, or equals, this term.
[[nodiscard]] Clue being(const Term&);
/// Of a value for which `value symbol bound` holds, where the symbol is <, <=, > or >=.
[[nodiscard]] Clues bounded(std::string_view symbol, const Term& bound);
/// Of a value in which a regular expression finds a match.
[[nodiscard]] Clues matching(std::string_view pattern, std::string_view flags);

/// False only if the term certainly does not fit.
[[nodiscard]] bool may_fit(const Clue&, const Term&);

/// Finds every record with such a value of the attribute. A word that may be only part of one is
/// masked. `everything` if no search does that.
[[nodiscard]] lattice::Query search_for(const lattice::Lattice&, lattice::AttributeId, const Clue&);

/// The tree with each leaf replaced by what `change` makes of it. It may have no NOT.
template <class Leaf, class Change>
[[nodiscard]] lattice::Query translate(const lattice::Tree<Leaf>& tree, const Change& change) {
    if (tree.op() == lattice::Op::leaf) return change(tree.leaf());
    std::vector<lattice::Query> parts;
    parts.reserve(tree.children().size());
    for (const auto& child : tree.children()) parts.push_back(translate(child, change));
    const bool is_any = tree.op() == lattice::Op::any_of || tree.is_nothing();
    return is_any ? lattice::Query::any_of(parts) : lattice::Query::all_of(parts);
}

}  // namespace latticegate::sparql
