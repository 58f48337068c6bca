// Splits CQL text into tokens that remember where they stood.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::protocols::cql {

struct Token {
    enum class Type : std::uint8_t { word, quoted, comparison, slash, open, close, end };

    Type type = Type::end;
    std::string text;          // Without its quotes, with its escapes; safe to put between quotes.
    std::size_t position = 0;  // In characters, from 1.
    bool attached = false;     // No space parts it from the token before.

    [[nodiscard]] bool is_text() const { return type == Type::word || type == Type::quoted; }
    /// Whether it is this word without quotes, in any case.
    [[nodiscard]] bool is(std::string_view word) const;
    [[nodiscard]] bool is_boolean() const;
    /// A word that ends a term: a Boolean or sortBy.
    [[nodiscard]] bool is_reserved() const;
    /// For messages: `"and" at character 7`.
    [[nodiscard]] std::string described() const;
};

/// The last token is `end`. Control characters count as spaces.
/// Throws Error(malformed_query) for a quote that is not closed.
[[nodiscard]] std::vector<Token> tokenize(std::string_view utf8);

}  // namespace latticegate::protocols::cql
