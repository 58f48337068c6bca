#include "dbconf/import/perl_tokens.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/npos.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf::perl {
namespace {

using Kind = Token::Kind;
constexpr std::size_t most_depth = 64;

char closer_of(char opener) {
    const std::size_t at = std::string_view("([{<").find(opener);
    return at == npos ? opener : ")]}>"[at];
}

class Tokenizer {
public:
    Tokenizer(std::string_view source, const std::string& file) : rest_(source), file_(&file) {}

    std::vector<Token> run() {
        skip_pod();
        for (skip_space(); !rest_.empty(); skip_space()) read_token();
        if (!open_.empty())
            fail(open_.back().line, fmt::format("this \"{}\" is not closed", open_.back().text));
        tokens_.push_back({Kind::end, {}, line_});
        return std::move(tokens_);
    }

private:
    [[noreturn]] void fail(int line, const std::string& cause) const {
        throw Error(
            Fault::unreadable_input,
            fmt::format("{}:{}: {}; mend the Perl, and import it again", *file_, line, cause));
    }

    std::string_view take(std::size_t size) {
        const std::string_view taken = rest_.substr(0, size);
        rest_.remove_prefix(taken.size());
        line_ += static_cast<int>(std::count(taken.begin(), taken.end(), '\n'));
        return taken;
    }

    std::string_view take_line() {
        const std::string_view line = take(rest_.find('\n'));
        take(1);
        return line;
    }

    void skip_pod() {
        while (rest_.starts_with('=') && name_length(rest_.substr(1)) > 0) {
            for (bool cut = false; !cut && !rest_.empty();) cut = take_line().starts_with("=cut");
        }
    }

    void skip_here_documents() {
        for (const std::string& mark : std::exchange(here_marks_, {})) {
            for (bool end = false; !end && !rest_.empty();) end = trim(take_line()) == mark;
        }
    }

    void skip_space() {
        while (!rest_.empty()) {
            if (is_one_of(rest_.front(), "#\n")) {
                take_line();
                skip_here_documents();
                skip_pod();
            } else if (is_one_of(rest_.front(), " \t\r\f\v")) {
                take(1);
            } else {
                return;
            }
        }
    }

    /// What stands between the delimiter at the start and its partner. With `plain`, a backslash
    /// goes where it escapes a delimiter or a backslash.
    std::string take_delimited(bool plain) {
        const int line = line_;
        const char opener = take(1).front(), closer = closer_of(opener);
        std::string text;
        for (std::size_t depth = 1; !rest_.empty();) {
            const char c = take(1).front();
            if (c == '\\' && !rest_.empty()) {
                const char next = take(1).front();
                if (!plain || (next != opener && next != closer && next != '\\')) text += c;
                text += next;
                continue;
            }
            if (c == closer && --depth == 0) return text;
            if (c == opener) ++depth;
            text += c;
        }
        fail(line, "this quote is not closed");
    }

    /// s/a/b/ or s{a}{b}.
    void take_substitution() {
        const bool in_brackets = closer_of(rest_.front()) != rest_.front();
        take_delimited(false);
        if (in_brackets) {
            skip_space();
        } else {
            rest_ = {rest_.data() - 1, rest_.size() + 1};  // The middle delimiter serves twice.
        }
        if (!rest_.empty()) take_delimited(false);
    }

    [[nodiscard]] bool delimiter_follows() const {
        const std::size_t at = rest_.find_first_not_of(" \t");
        if (at == npos || rest_.substr(at).starts_with("=>")) return false;
        return is_one_of(rest_[at], "([{</|!'\"~^%:") || (at == 0 && rest_[at] == '#');
    }

    Token read_word() {
        const int line = line_;
        const std::string word(take(name_length(rest_)));
        if (word == "__END__" || word == "__DATA__") {
            rest_ = {};
            return {Kind::sign, ";", line};
        }
        const bool substitutes = word == "s" || word == "tr" || word == "y";
        const bool matches = word == "m" || word == "qr" || word == "qx";
        const bool quotes = word == "q" || word == "qq" || word == "qw";
        if (!(substitutes || matches || quotes) || !delimiter_follows())
            return {Kind::word, word, line};
        take(rest_.find_first_not_of(" \t"));
        if (substitutes) {
            take_substitution();
            return {Kind::code, word, line};
        }
        if (word == "qq") return {Kind::interpolated, take_delimited(false), line};
        const Kind kind = word == "q" ? Kind::text : Kind::words;
        return {matches ? Kind::code : kind, take_delimited(true), line};
    }

    /// Takes <<MARK, <<"MARK" or <<'MARK', whose text begins on the next line.
    bool take_here_mark() {
        if (!rest_.starts_with("<<") || rest_.size() < 3) return false;
        const bool quoted = is_one_of(rest_[2], "\"'");
        if (!quoted && (name_length(rest_.substr(2)) == 0 || is_one_of(rest_[2], "0123456789")))
            return false;
        take(2);
        here_marks_.push_back(quoted ? take_delimited(true)
                                     : std::string(take(name_length(rest_))));
        return true;
    }

    /// After a value, "/" divides.
    [[nodiscard]] bool pattern_may_begin() const {
        if (tokens_.empty()) return true;
        const Token& last = tokens_.back();
        return last.kind == Kind::word ||
               (last.kind == Kind::sign && !is_one_of(last.text[0], ")]}"));
    }

    Token read_sign() {
        const bool pair =
            rest_.starts_with("=>") || rest_.starts_with("->") || rest_.starts_with("=~");
        Token sign{Kind::sign, std::string(take(pair ? 2 : 1)), line_};
        if (is_one_of(sign.text[0], "([{")) {
            open_.push_back(sign);
            if (open_.size() > most_depth) fail(line_, "the brackets are nested too deeply");
        } else if (is_one_of(sign.text[0], ")]}")) {
            if (open_.empty() || closer_of(open_.back().text[0]) != sign.text[0])
                fail(line_, fmt::format("this \"{}\" closes nothing", sign.text));
            open_.pop_back();
        }
        return sign;
    }

    void read_token() {
        const int line = line_;
        const char c = rest_.front();
        const auto add = [&](Kind kind, std::string_view text) {
            tokens_.push_back({kind, std::string(text), line});
        };
        if (c == '\'' || c == '"') {
            add(c == '"' ? Kind::interpolated : Kind::text, take_delimited(c == '\''));
        } else if (c == '`' || (c == '/' && pattern_may_begin())) {
            add(Kind::code, take_delimited(false));
        } else if (is_one_of(c, "0123456789")) {
            add(Kind::text, take(rest_.find_first_not_of("0123456789")));
        } else if (is_one_of(c, "$%@") && name_length(rest_.substr(1)) > 0) {
            add(Kind::variable, take(1 + name_length(rest_.substr(1))));
        } else if (c == '$' && rest_.size() > 1 && is_one_of(rest_[1], "#'\"`/;")) {
            add(Kind::code, take(2));
        } else if (take_here_mark()) {
            add(Kind::code, "<<");
        } else {
            tokens_.push_back(name_length(rest_) > 0 ? read_word() : read_sign());
        }
    }

    std::string_view rest_;
    const std::string* file_;
    int line_ = 1;
    std::vector<Token> tokens_, open_;
    std::vector<std::string> here_marks_;
};

}  // namespace

std::size_t name_length(std::string_view text) {
    std::size_t length = 0;
    while (length < text.size()) {
        if (is_made_of(text.substr(length, 1), "_")) {
            ++length;
        } else if (text.substr(length, 2) == "::") {
            length += 2;
        } else {
            break;
        }
    }
    return length;
}

std::vector<Token> tokenize(std::string_view source, const std::string& file) {
    return Tokenizer(source, file).run();
}

}  // namespace latticegate::dbconf::perl
