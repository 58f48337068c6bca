// Derives narrower queries that hold a query's likely best hits, and maps them for one database.
//
// A large catalogue lists its hits in storage order, so the book that was asked for may be the
// ten thousandth. It is nearly always among the few whose title is, starts with or holds the words.
// Of an OR, the best hits are those that meet most of its alternatives.
//
// A tier is a hint: only the query itself decides which records belong.
#pragma once

#include <string>
#include <vector>

#include "lattice/planner/planner.hpp"

namespace latticegate::lattice {

/// With the query itself, a first page costs a server five different queries at most.
inline constexpr std::size_t max_tiers = 4;

enum class TierKind : std::uint8_t {
    // Each of these four lies within the next.
    whole_title,
    title_start,
    title_phrase,  // Or the one word, anywhere in the title.
    title_words,
    // Of an OR. The first lies within the second, of which there may be several.
    all_words,
    most_words,
    some_title,  // The title has one of the alternatives.
    relevance,   // The query itself, in the server's order of relevance.
};
[[nodiscard]] std::string_view name_of(TierKind);

struct Tier {
    TierKind kind = TierKind::relevance;
    NativeQuery search;
};

struct Tiers {
    /// What the query is taken to be after.
    enum class Aim : std::uint8_t { nothing, title, most_words };

    Aim aim = Aim::nothing;
    std::vector<Tier> tiers;  // In the order in which to ask them. No two are the same search.
};

/// What may be tried although the database's description does not claim it.
struct TierGuesses {
    bool title_anchors = false;  // Whole values and first-in-field, on its title fields.
    bool relevance = false;
};

/// `searches` is the plan of the query itself.
[[nodiscard]] Tiers plan_tiers(const PreparedQuery&, const std::vector<NativeQuery>& searches,
                               const Schema&, const rules::RuleSet*, Mapping, TierGuesses);

}  // namespace latticegate::lattice
