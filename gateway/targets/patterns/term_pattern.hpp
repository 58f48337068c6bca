// Turns a term into a regular expression that finds it as the filter does.
#pragma once

#include "gateway/targets/patterns/alphabet.hpp"
#include "lattice/text/term.hpp"

namespace latticegate::targets::patterns {

/// A pattern is nearly exact. Where it cannot be, it errs to the side that loses no answer.
enum class Side : std::uint8_t {
    upper,  // Matches every value in which the filter may find the term.
    lower,  // Matches only those in which it certainly does: for a term under NOT.
};

/// For a word or a phrase, either of which may be truncated at its ends, a whole value, or a
/// comparison of years or numbers. No character of the term has a meaning in the pattern.
[[nodiscard]] std::string term_pattern(const lattice::Lattice&, lattice::AttributeId,
                                       const lattice::Term&, Side, const Alphabet&);

/// The numbers or years that a term asks for, if it compares them. A record keeps only the year of
/// a date.
[[nodiscard]] std::optional<lattice::Interval> range_of(lattice::Kind, const lattice::Term&, Side);

/// Matches the numbers from `first` to `last`, which have the same number of digits.
[[nodiscard]] std::string digits_between(std::string_view first, std::string_view last);

}  // namespace latticegate::targets::patterns
