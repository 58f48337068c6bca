// A query as the user means it (over attributes) and as a database is asked (over its fields).
#pragma once

#include <string>
#include <string_view>

#include "lattice/lattice.hpp"
#include "lattice/tree.hpp"

namespace latticegate::lattice {

inline constexpr std::size_t max_query_bytes = 8192;
inline constexpr std::size_t max_query_depth = 64;

enum class Relation : std::uint8_t {
    all,     // Every word, in any order.
    any,     // At least one word.
    phrase,  // The words next to each other, in order.
    whole,   // The whole value.
    near,    // Two words, at most `distance` apart.
    less,
    less_or_equal,
    greater,
    greater_or_equal,
    within,  // From `text` to `upper`, both included.
};

/// "=", "any", "adj", "==", "near", "<", "<=", ">", ">=" or "within".
[[nodiscard]] std::string_view name_of(Relation);
[[nodiscard]] std::optional<Relation> relation_named(std::string_view);

[[nodiscard]] constexpr bool is_range(Relation relation) { return relation >= Relation::less; }

/// How one word is compared with another.
enum class Likeness : std::uint8_t { plain, stem, sound };

/// What is looked for, wherever it is looked for.
struct Term {
    Relation relation = Relation::all;
    /// UTF-8 in NFC. "*" stands for any letters and "?" for one. Neither can be meant literally,
    /// since punctuation is not searched; there are no escapes.
    std::string text;
    std::string upper;
    Likeness likeness = Likeness::plain;
    bool at_start = false;  // The first word opens the value.
    bool at_end = false;    // The last word closes it.
    bool ordered = false;   // For near: the first word comes first.
    int distance = 0;       // For near: 1 means next to each other.
    bool ranked = false;    // In a clause: asks the server for the most relevant hits first.

    bool operator==(const Term&) const = default;
};

struct Condition {
    AttributeId attribute = attr::top;
    Term term;

    bool operator==(const Condition&) const = default;
};
using Query = Tree<Condition>;

/// Checks a term that a user gave, normalises it, and makes a query of it. Throws Error: empty_term
/// if it has no word, invalid_term for a range whose bounds do not suit the attribute.
[[nodiscard]] Query make_condition(const Lattice&, AttributeId, Term);

/// The query in CQL with attribute names. Equal queries give equal text, and unequal ones do not.
[[nodiscard]] std::string to_string(const Lattice&, const Query&);
/// The relation and term alone: `adj "jane austen"`.
[[nodiscard]] std::string to_string(const Term&);

/// One search of one native field. The planner uses only what the field's description allows, and
/// never Relation::any. Relation::all has one word, unless Schema::words_together is set.
struct Clause {
    std::string field;  // "1=4", "dc.title"; for a file database, an attribute's name.
    Term term;

    bool operator==(const Clause&) const = default;
};
/// In a plan, it holds no `everything` and no `nothing`.
using NativeQuery = Tree<Clause>;

/// The same search, with Term::ranked set in each clause of plain words that a hit may have.
[[nodiscard]] NativeQuery by_relevance(const NativeQuery&);

}  // namespace latticegate::lattice
