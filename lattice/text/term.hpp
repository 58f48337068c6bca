// Takes a term apart into the words that are sent to a database and looked for in a record.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lattice/query.hpp"

namespace latticegate::lattice {

struct TermWord {
    /// Any one of them will do. Several only for a standard number, such as both lengths of an
    /// ISBN; the first is the plainest form of what was typed.
    std::vector<std::string> spellings;
    std::string standard_number;  // As standard_number() gives it; empty for other words.

    [[nodiscard]] const std::string& text() const { return spellings.front(); }
};

/// The words of a term, as typed but without stray punctuation. What belongs to a word stays:
/// O'Brien, C++, U.S.A, 0028-0836 and, in an identifier, everything but blanks and quotes.
[[nodiscard]] std::vector<TermWord> split_term(const Lattice&, AttributeId, std::string_view text);

/// One form for all spellings of the ISBN or ISSN that `text` starts with; else empty.
[[nodiscard]] std::string standard_number(std::string_view text);

[[nodiscard]] bool has_mask(std::string_view word);
/// Whether a folded word fits a folded pattern with "*" and "?".
[[nodiscard]] bool fits_mask(std::string_view pattern, std::string_view word);

/// The first and last point that a date or number stands for: "1990" is 19900101 to 19901231.
struct Interval {
    std::int64_t first = 0;
    std::int64_t last = 0;
};
/// Of the first date (for Kind::date) or whole number in `text`.
[[nodiscard]] std::optional<Interval> interval_of(Kind, std::string_view text);

}  // namespace latticegate::lattice
