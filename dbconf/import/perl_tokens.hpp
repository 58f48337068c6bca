// Cuts Perl source into tokens, well enough to find where each statement ends.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace latticegate::dbconf::perl {

struct Token {
    enum class Kind : std::uint8_t {
        text,          // In single quotes, or a number. Its escapes are resolved.
        interpolated,  // In double quotes. Its escapes and variables are as written.
        words,         // qw(...)
        word,
        variable,  // With its "$", "%" or "@".
        sign,      // "=>", "->", "=~" or one character.
        code,      // A command in backquotes, a pattern, or a here-document.
        end,
    };

    Kind kind = Kind::end;
    std::string text;
    int line = 0;
};

/// Without comments and POD. The last one is Kind::end, and the brackets are balanced.
/// Throws Error(unreadable_input), naming `file` and the line, if a quote or bracket is not closed.
[[nodiscard]] std::vector<Token> tokenize(std::string_view source, const std::string& file);

/// The length of the name, such as "port" or "main::port", with which the text begins.
[[nodiscard]] std::size_t name_length(std::string_view);

}  // namespace latticegate::dbconf::perl
