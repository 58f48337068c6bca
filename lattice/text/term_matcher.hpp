// Decides whether one term holds of a set of values.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "lattice/query.hpp"
#include "lattice/text/term.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::lattice {

/// `lenient` is a match that some catalogues would make and others would not: americas and
/// "America's", or the year 1990 and a range that begins in May 1990.
enum class Match : std::uint8_t { none, lenient, strict };

struct SplitValue {
    std::string_view text;
    const Words* words = nullptr;
};

/// Immutable, and safe to share between threads.
class TermMatcher {
public:
    TermMatcher(const Lattice&, const Condition&);

    [[nodiscard]] Match match(std::span<const SplitValue>) const;

private:
    /// One spelling of a word, as folded parts that must stand together: "o", "brien".
    using Parts = std::vector<std::string>;
    struct Word {
        std::vector<Parts> spellings;
        std::string standard_number;
    };
    struct Found {
        std::size_t end = 0;
        Match match = Match::none;
    };

    [[nodiscard]] bool same_word(const std::string& part, const Words&, std::size_t at) const;
    [[nodiscard]] Found word_at(const Word&, const Words&, std::size_t at) const;
    [[nodiscard]] Match word_in(std::size_t index, const SplitValue&) const;
    [[nodiscard]] Match phrase_in(const SplitValue&) const;
    [[nodiscard]] Match near_in(const SplitValue&) const;
    [[nodiscard]] Match range_in(const SplitValue&) const;

    Term term_;
    Kind kind_;
    std::vector<Word> words_;
};

}  // namespace latticegate::lattice
