#include "gateway/protocols/cql/tokens.hpp"

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"

namespace latticegate::protocols::cql {
namespace {

using Type = Token::Type;

class Scanner {
public:
    explicit Scanner(std::string_view text) : rest_(text) {}

    Token next() {
        Token token;
        token.attached = !rest_.empty() && peek() != ' ';
        while (!rest_.empty() && peek() == ' ') take();
        token.position = characters_ + 1;
        if (rest_.empty()) return token;
        switch (peek()) {
            case '"': read_quoted(token); break;
            case '(': read_symbol(token, Type::open, 1); break;
            case ')': read_symbol(token, Type::close, 1); break;
            case '/': read_symbol(token, Type::slash, 1); break;
            case '<':
            case '>':
            case '=': read_symbol(token, Type::comparison, at_double_symbol() ? 2 : 1); break;
            default: token.type = Type::word; token.text = read_until(" \"()/<>=");
        }
        return token;
    }

private:
    [[nodiscard]] char peek() const {
        return static_cast<unsigned char>(rest_.front()) < ' ' ? ' ' : rest_.front();
    }

    char take() {
        const char c = peek();
        if ((static_cast<unsigned char>(c) & 0xC0U) != 0x80U) ++characters_;
        rest_.remove_prefix(1);
        return c;
    }

    [[nodiscard]] bool at_double_symbol() const {
        return rest_.substr(1).starts_with('=') || rest_.starts_with("<>");
    }

    void read_symbol(Token& token, Type type, std::size_t size) {
        token.type = type;
        while (token.text.size() < size) token.text += take();
    }

    void read_quoted(Token& token) {
        take();
        token.type = Type::quoted;
        token.text = read_until("\"");
        if (rest_.empty()) {
            throw Error(Fault::malformed_query,
                        fmt::format("the quote at character {} of the query is never closed; "
                                    "close it, or write \\\" for a quote that is text",
                                    token.position));
        }
        take();
    }

    std::string read_until(std::string_view stops) {
        std::string text;
        while (!rest_.empty() && stops.find(peek()) == std::string_view::npos) {
            const char c = take();
            text += c;
            // A backslash at the very end stands for itself.
            if (c == '\\') text += rest_.empty() ? '\\' : take();
        }
        return text;
    }

    std::string_view rest_;
    std::size_t characters_ = 0;
};

}  // namespace

bool Token::is(std::string_view word) const {
    return type == Type::word && equal_ignoring_case(text, word);
}

bool Token::is_boolean() const { return is("and") || is("or") || is("not") || is("prox"); }

bool Token::is_reserved() const { return is_boolean() || is("sortby"); }

std::string Token::described() const {
    return fmt::format("\"{}\" at character {}", text, position);
}

std::vector<Token> tokenize(std::string_view utf8) {
    Scanner scanner(utf8);
    std::vector<Token> tokens{scanner.next()};
    while (tokens.back().type != Type::end) tokens.push_back(scanner.next());
    return tokens;
}

}  // namespace latticegate::protocols::cql
