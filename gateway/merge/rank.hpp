// Relevance: exact titles first, then field-weighted BM25 (BM25F) over clusters.
//
// A record is reduced to a few bytes on the thread that received it. That needs average field
// lengths before all records are known, so they are fixed. Only the rarity of a word is worked out
// later, from the widest counts that can be had.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "converters/record.hpp"
#include "lattice/query.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::merge {

inline constexpr std::size_t max_ranked_words = 22;

/// How well one record, or one cluster, fits a query.
struct Fit {
    /// How the title holds all the words that may be a title's.
    enum class Title : std::uint8_t {
        other,
        phrase,
        start,
        exact,     // The title proper, but for its article.
        verbatim,  // The title proper.
    };

    std::array<std::uint8_t, max_ranked_words> words{};  // Saturated weighted frequency, of 255.
    Title title = Title::other;
    std::uint8_t coverage = 0;  // The share of the title proper that was asked for, of 255.

    [[nodiscard]] bool has_exact_title() const { return title >= Title::exact; }
    /// A cluster fits as well as its best member does, in each respect.
    void include(const Fit&);
};

/// What a database says of how common some words are among all its records.
struct WordCounts {
    std::optional<std::size_t> records;  // All that it holds, if it says.
    /// A word in any spelling, with any mask, and how many records have it.
    std::vector<std::pair<std::string, std::size_t>> words;

    bool operator==(const WordCounts&) const = default;
};

/// The weight of each ranked word. They add up to 1.
using Rarities = std::array<float, max_ranked_words>;

/// The length of a record's title proper, and a hash of its words. An index stores it, so the
/// index's recipe must change with it.
[[nodiscard]] std::uint32_t title_mark(const converters::Record&);

/// Immutable, and safe to share between threads.
class Ranker {
public:
    struct Word {
        std::string text;             // Folded; the key of its likeness, unless it is masked.
        lattice::AttributeSet scope;  // Where it counts.
        lattice::Likeness likeness = lattice::Likeness::plain;
        bool masked = false;
    };
    /// For each ranked word, the OR of place_of() for each attribute under which a record has it.
    using Places = std::array<std::uint8_t, max_ranked_words>;

    Ranker(const lattice::Lattice&, const lattice::Query&);

    /// Those that are ranked, in the order of Fit::words.
    [[nodiscard]] std::span<const Word> words() const {
        return {words_.data(), std::min(words_.size(), max_ranked_words)};
    }
    [[nodiscard]] Fit fit(const converters::Record&) const;

    [[nodiscard]] std::uint8_t place_of(lattice::AttributeId id) const {
        return static_cast<std::uint8_t>(1U << classes_[id]);
    }
    /// What fit() is likely to give, from what an index knows without reading the record. A mark
    /// of 0 is an unknown title.
    [[nodiscard]] Fit guess(const Places&, std::uint32_t title_mark) const;

    /// `sample` has the records of the databases that gave no counts.
    [[nodiscard]] Rarities rarities(std::span<const WordCounts> counts,
                                    std::span<const Fit> sample) const;
    /// Higher is better. An exact title has more than any other.
    [[nodiscard]] float score(const Fit&, const Rarities&) const;

private:
    using Sequence = std::vector<std::size_t>;  // Of positions in `words_`.

    void add(const lattice::Lattice&, const lattice::Query&, bool is_required);
    void add(const lattice::Lattice&, const lattice::Condition&, bool is_required);
    [[nodiscard]] bool same(std::size_t word, std::string_view) const;
    [[nodiscard]] std::optional<std::size_t> count_of(std::size_t word, const WordCounts&) const;
    void fit_title(std::string_view title, const lattice::Words&, Fit&) const;

    std::vector<Word> words_;
    Sequence title_;        // What the user may have meant as a title.
    Sequence keywords_;     // That title, unless the query names one.
    Sequence title_words_;  // All that count in a title, those of an OR's branches too.
    std::uint32_t title_mark_ = 0;
    lattice::AttributeSet scope_;
    std::array<std::uint8_t, lattice::max_attributes> classes_{};
};

}  // namespace latticegate::merge
