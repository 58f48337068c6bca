// A type-1 (RPN) query with Bib-1 attributes, as a value.
#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

#include "lattice/query.hpp"

namespace latticegate::protocols::z3950 {

/// By attribute type. A value is a number or a name.
using Attributes = std::map<int, std::variant<int, std::string>>;

struct Rpn {
    enum class Kind : std::uint8_t { term, all_of, any_of, but_not, near };

    Kind kind = Kind::term;
    Attributes attributes;      // Of a term.
    std::string term;           // UTF-8, until encode_terms().
    std::vector<Rpn> operands;  // Two, unless it is a term.
    int distance = 0;           // For near: at most this many words.
    bool ordered = false;
};

/// The attributes of a native field, such as "1=1003 4=1". Throws Error(bad_configuration).
[[nodiscard]] Attributes parse_field(const std::string& field);
/// The value of a native field's use attribute, by which a server names a facet: "21", "subject".
[[nodiscard]] std::string use_of(const std::string& field);

/// Uses the plainest attributes that say what a clause means. A long chain of one operator becomes
/// a balanced tree, since servers recurse on it. Throws Error for what Bib-1 cannot say.
/// With `bare_words`, several words in one term get no structure attribute.
[[nodiscard]] Rpn to_rpn(const lattice::NativeQuery&, bool bare_words = false);

/// Where a scan of a field's words, or of its whole values, starts. No character is a mask.
[[nodiscard]] Rpn scan_point(const std::string& field, std::string term, bool whole_values);

/// In YAZ's prefix notation: `@attr 1=1016 emma`.
[[nodiscard]] std::string to_pqf(const Rpn&);

/// Converts the terms from UTF-8. Throws Error(invalid_term) if that would change one.
[[nodiscard]] Rpn encode_terms(Rpn, const std::string& charset);

}  // namespace latticegate::protocols::z3950
