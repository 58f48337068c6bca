// Cuts CCL into tokens, and tells operators from the same characters in ordinary text.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "lattice/query.hpp"

namespace latticegate::protocols::ccl {

/// What "ti,au=" or "date>" says of the terms after it.
struct Qualifiers {
    std::vector<lattice::AttributeId> attributes;  // Any of them may match.
    lattice::Relation relation = lattice::Relation::all;
    bool negated = false;
};

struct Token {
    enum class Kind : std::uint8_t { word, phrase, near, qualifiers, boolean, open, close, end };

    Kind kind = Kind::end;
    std::size_t at = 0;  // In bytes.
    /// Of a word or phrase, with the masks of a lattice::Term. Of a boolean, "and", "or" or "not".
    /// Else as it was written.
    std::string text;
    Qualifiers qualifiers;

    [[nodiscard]] bool is_text() const { return kind == Kind::word || kind == Kind::phrase; }
};

/// The last token is Kind::end. Throws Error for an unknown qualifier, and for brackets that nest
/// too deeply.
[[nodiscard]] std::vector<Token> tokenize(const lattice::Lattice&, std::string_view text);

}  // namespace latticegate::protocols::ccl
