// Relevance: field-weighted BM25 over clusters, after exact titles and phrases.
//
// A record is reduced to a few bytes on the thread that received it. That needs average field
// lengths before all records are known, so they are fixed; only the rarity of a word comes from the
// set.
#pragma once

#include <array>
#include <span>
#include <string>
#include <vector>

#include "converters/record.hpp"
#include "lattice/query.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::merge {

inline constexpr std::size_t max_ranked_words = 14;

/// How well one record, or one cluster, fits a query.
struct Fit {
    enum class Title : std::uint8_t { other, phrase, exact };

    std::array<std::uint8_t, max_ranked_words> words{};  // Saturated weighted frequency, of 255.
    Title title = Title::other;
    std::uint8_t coverage = 0;  // The share of the title proper that was asked for, of 255.

    /// A cluster fits as well as its best member does, in each respect.
    void include(const Fit&);
};

/// Immutable, and safe to share between threads.
class Ranker {
public:
    Ranker(const lattice::Lattice&, const lattice::Query&);

    [[nodiscard]] Fit fit(const converters::Record&) const;
    /// A score for each of `clusters`, which are all those of a result set. Higher is better.
    [[nodiscard]] std::vector<float> scores(std::span<const Fit> clusters) const;

private:
    struct Word {
        std::string text;
        lattice::AttributeSet scope;
        lattice::Likeness likeness = lattice::Likeness::plain;
        bool masked = false;
    };
    using Sequence = std::vector<std::size_t>;  // Of positions in `words_`.

    void add(const lattice::Lattice&, const lattice::Query&, Sequence& all);
    [[nodiscard]] bool same(std::size_t word, std::string_view) const;
    void fit_title(std::string_view title, const lattice::Words&, Fit&) const;

    std::vector<Word> words_;
    std::vector<Sequence> titles_;  // What the user may have meant as a title.
    lattice::AttributeSet scope_;
    std::array<std::uint8_t, lattice::max_attributes> classes_{};
};

}  // namespace latticegate::merge
