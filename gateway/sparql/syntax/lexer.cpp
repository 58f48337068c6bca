#include "gateway/sparql/syntax/lexer.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "lattice/text/normal_forms.hpp"
#include "lattice/text/unicode.hpp"

namespace latticegate::sparql {
namespace {

class Lexer {
public:
    explicit Lexer(std::string_view text) : rest_(text) {
        if (rest_.starts_with(byte_order_mark)) rest_.remove_prefix(byte_order_mark.size());
    }

    Token next() {
        skip_blanks();
        Token token = place_;
        if (rest_.empty()) return token;
        const auto is = [&token](Token::Kind kind, std::string text) {
            token.kind = kind;
            token.text = std::move(text);
            return std::move(token);
        };
        const char c = peek();
        if (c == '"' || c == '\'') return is(Token::Kind::string, string());
        if (c == '<' && starts_iri()) return is(Token::Kind::iri, iri());
        if (is_one_of(c, "?$") && name_character(1) > 0 && take(rest_.substr(0, 1)))
            return is(Token::Kind::variable, name(""));
        if (take("_:")) return is(Token::Kind::blank, name("-."));
        if (is_letter(peek(1)) && take("@"))
            return is(Token::Kind::language, ascii_lower(name("-")));
        if (is_digit(c) || (c == '.' && is_digit(peek(1))))
            return is(Token::Kind::number, number());
        if (c != ':' && name_character(0) == 0) return is(Token::Kind::symbol, symbol());
        const Lexer before = *this;
        const std::string prefix = name("-.");
        if (take(":")) return is(Token::Kind::name, prefix + ':' + name("-.:%\\"));
        *this = before;
        return is(Token::Kind::word, name(""));
    }

private:
    [[nodiscard]] char peek(std::size_t ahead = 0) const {
        return ahead < rest_.size() ? rest_[ahead] : '\0';
    }

    [[noreturn]] void fail(std::string why) const { throw QueryError(place_, std::move(why)); }

    std::string_view advance(std::size_t bytes) {
        const std::string_view passed = rest_.substr(0, bytes);
        rest_.remove_prefix(passed.size());
        for (const char c : passed) {
            if (starts_character(c)) ++place_.column;
            if (c != '\n') continue;
            ++place_.line;
            place_.column = 1;
        }
        return passed;
    }

    bool take(std::string_view text) {
        return rest_.starts_with(text) && !advance(text.size()).empty();
    }

    std::string_view character() {
        const Character c = first_character(rest_);
        if (!c.valid) fail("this is not UTF-8; send the query in that encoding");
        return advance(c.size);
    }

    void skip_blanks() {
        while (true) {
            if (peek() == '#') advance(rest_.find_first_of("\r\n"));
            // A no-break space comes with text that is copied from a page.
            if (!take(" ") && !take("\n") && !take("\t") && !take("\r") && !take("\u00A0")) return;
        }
    }

    /// The size of the letter, digit or "_" that is so far ahead; else 0.
    [[nodiscard]] std::size_t name_character(std::size_t ahead) const {
        if (static_cast<unsigned char>(peek(ahead)) < 0x80)
            return is_alphanumeric(peek(ahead)) || peek(ahead) == '_' ? 1 : 0;
        const Character c = first_character(rest_.substr(ahead));
        const lattice::CharacterClass kind = lattice::classify(c.code);
        const bool is_punctuation = kind == lattice::CharacterClass::separator ||
                                    kind == lattice::CharacterClass::apostrophe;
        return c.valid && !is_punctuation ? c.size : 0;
    }

    /// A name may hold `others` too, but cannot end with a dot.
    std::string name(std::string_view others) {
        std::string text;
        while (true) {
            const std::size_t dots =
                is_one_of('.', others) ? std::min(rest_.find_first_not_of('.'), rest_.size()) : 0;
            const char c = peek(dots);
            if (name_character(dots) == 0 && !is_one_of(c, others)) return text;
            text += advance(dots);
            if (take("\\") && !is_one_of(peek(), "_~.-!$&'()*+,;=/?#@%"))
                fail("a backslash in a name must be followed by punctuation");
            text += character();
        }
    }

    std::string number() {
        const auto past_digits = [this](std::size_t at) {
            while (is_digit(peek(at))) ++at;
            return at;
        };
        const auto past_exponent = [&](std::size_t at) {
            const std::size_t digits = at + (is_one_of(peek(at + 1), "+-") ? 2 : 1);
            return is_one_of(peek(at), "eE") && is_digit(peek(digits)) ? past_digits(digits) : at;
        };
        std::size_t end = past_digits(0);
        if (peek(end) == '.' && (is_digit(peek(end + 1)) || past_exponent(end + 1) > end + 1))
            end = past_digits(end + 1);
        return std::string(advance(past_exponent(end)));
    }

    /// After its backslash.
    void escape(std::string& out) {
        constexpr std::string_view letters = "tbnrf\"'\\", meanings = "\t\b\n\r\f\"'\\";
        if (const std::size_t at = letters.find(peek()); at != std::string_view::npos) {
            advance(1);
            out += meanings[at];
            return;
        }
        if (!is_one_of(peek(), "uU"))
            fail(R"(this escape is not known; write a backslash as "\\", in a pattern too)");
        const std::size_t digits = advance(1) == "u" ? 4 : 8;
        const std::string_view hex = rest_.substr(0, digits);
        const std::uint32_t code = parse_number<std::uint32_t>(hex, 16).value_or(UINT32_MAX);
        if (hex.size() != digits || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) {
            fail(R"(this is no character; write one as \u00E9 or \U0001F600)");
        }
        advance(digits);
        lattice::append_utf8(out, code);
    }

    std::string string() {
        const Token start = place_;
        const bool is_long = peek(1) == peek() && peek(2) == peek();
        const std::string_view quote = advance(is_long ? 3 : 1);
        std::string value;
        while (!take(quote)) {
            if (rest_.empty() || (!is_long && is_one_of(peek(), "\r\n")))
                throw QueryError(start, "this string is not closed");
            if (take("\\")) {
                escape(value);
            } else {
                value += character();
            }
        }
        return lattice::to_nfc(value);
    }

    [[nodiscard]] bool starts_iri() const {
        std::size_t at = 1;
        while (static_cast<unsigned char>(peek(at)) > ' ' && !is_one_of(peek(at), "<>\"{}|^`"))
            ++at;
        return peek(at) == '>';
    }

    std::string iri() {
        std::string value;
        advance(1);
        while (!take(">")) {
            if (take("\\")) {
                escape(value);
            } else {
                value += character();
            }
        }
        return value;
    }

    std::string symbol() {
        for (const std::string_view pair : {"^^", "&&", "||", "!=", "<=", ">="}) {
            if (take(pair)) return std::string(pair);
        }
        if (is_one_of(peek(), "{}()[].,;*/+-=<>!^|?")) return std::string(advance(1));
        const Token start = place_;
        const auto code = static_cast<unsigned>(first_character(rest_).code);
        const std::string_view shown = character();
        throw QueryError(start, is_control(code)
                                    ? fmt::format("the character U+{:04X} cannot stand here", code)
                                    : fmt::format("the character {} cannot stand here", shown));
    }

    std::string_view rest_;
    Token place_;
};

}  // namespace

QueryError::QueryError(const Token& at, std::string why, Fault fault)
    : Error(fault, fmt::format("line {}, column {}: {}", at.line, at.column, why)),
      line(at.line),
      column(at.column),
      reason(std::move(why)) {}

std::vector<Token> tokenize(std::string_view text) {
    Lexer lexer(text);
    std::vector<Token> tokens{lexer.next()};
    while (tokens.back().kind != Token::Kind::end) tokens.push_back(lexer.next());
    return tokens;
}

}  // namespace latticegate::sparql
