// Splits SPARQL text into tokens.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"

namespace latticegate::sparql {

struct Token {
    enum class Kind : std::uint8_t {
        iri,       // Without its brackets.
        name,      // "dc:title", with escapes undone.
        variable,  // Without "?".
        blank,     // Without "_:".
        string,    // Its value, in NFC.
        language,  // Without "@", in lower case.
        number,    // Without a sign.
        word,      // A keyword or a function, as written.
        symbol,
        end,
    };

    Kind kind = Kind::end;
    std::string text;
    int line = 1, column = 1;
};

/// A mistake at one place in a query, or something there that is not supported.
class QueryError : public Error {
public:
    QueryError(const Token& at, std::string why, Fault = Fault::malformed_query);

    int line, column;
    std::string reason;  // what() without the place.
};

/// The last token is Kind::end. Throws QueryError.
[[nodiscard]] std::vector<Token> tokenize(std::string_view text);

}  // namespace latticegate::sparql
