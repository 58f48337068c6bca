#include "dbconf/import/perl.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/error.hpp"
#include "base/split.hpp"
#include "dbconf/import/perl_tokens.hpp"
#include "dbconf/read/keys.hpp"

namespace latticegate::dbconf::perl {
namespace {

using Variables = std::map<std::string, Value>;

/// In bytes and items. Without it, a few lines like $a = "$a$a" would fill the memory.
constexpr std::size_t most_copied = 200'000;

std::string without_package(const std::string& variable) {
    const std::size_t colon = variable.rfind(':');
    return colon == std::string::npos ? variable : variable[0] + variable.substr(colon + 1);
}

std::size_t weight(const Value& value) {
    std::size_t sum = 1 + value.text.size();
    for (const Value& item : value.items) sum += weight(item);
    return sum;
}

Value text_value(std::string text, int line) {
    return {Value::Kind::text, std::move(text), {}, line};
}

class Reader {
public:
    Reader(std::string_view source, const std::string& file, Problems& skipped)
        : tokens_(tokenize(source, file)), file_(&file), skipped_(&skipped) {}

    Variables run() {
        while (next().kind != Token::Kind::end) {
            const std::size_t start = at_;
            if (read_statement()) continue;
            at_ = start;
            skip_statement();
        }
        return std::move(variables_);
    }

private:
    [[nodiscard]] const Token& next() const { return tokens_[at_]; }
    [[nodiscard]] bool is(std::string_view text) const {
        return (next().kind == Token::Kind::sign || next().kind == Token::Kind::word) &&
               next().text == text;
    }
    bool take(std::string_view text) {
        const bool found = is(text);
        at_ += found ? 1 : 0;
        return found;
    }
    [[nodiscard]] bool at_closer() const { return is(")") || is("]") || is("}"); }
    [[nodiscard]] bool at_statement_end() const {
        return is(";") || next().kind == Token::Kind::end;
    }
    [[nodiscard]] bool at_value_end() const {
        return at_statement_end() || at_closer() || is(",") || is("=>");
    }

    /// One token, or a bracket with all that is in it.
    void skip_piece() {
        std::size_t depth = 0;
        do {
            if (is("(") || is("[") || is("{")) ++depth;
            if (at_closer()) --depth;
            ++at_;
        } while (depth > 0);
    }

    void skip_statement() {
        const Token& first = next();
        const bool is_named =
            first.kind == Token::Kind::word || first.kind == Token::Kind::variable;
        skipped_->push_back({*file_, first.line,
                             fmt::format("the statement{} is Perl code, which is never run",
                                         is_named ? fmt::format(" \"{} ...\"", first.text) : "")});
        const auto block_words = {"{",   "sub",     "if",    "unless", "elsif", "else",
                                  "for", "foreach", "while", "until",  "BEGIN", "END"};
        const bool ends_at_block = std::any_of(block_words.begin(), block_words.end(),
                                               [&](const char* word) { return is(word); });
        while (!at_statement_end()) {
            const bool is_block = is("{");
            skip_piece();
            if (is_block && ends_at_block) return;
        }
    }

    bool read_statement() {
        if (take(";")) return true;
        const bool returns = take("return");
        if (next().kind == Token::Kind::text && next().text == "1") {
            ++at_;
            return at_statement_end();
        }
        if (returns) return false;
        if (is("my") || is("our") || is("local")) ++at_;
        if (next().kind != Token::Kind::variable) return false;
        const std::string name = without_package(tokens_[at_++].text);
        if (take("->")) return read_entry(name);
        if (is("{")) return read_entry('%' + name.substr(1));
        if (!take("=")) return at_statement_end();
        Value value = read_value();
        if (!at_statement_end()) value = {.line = value.line};
        variables_[name] = std::move(value);
        return at_statement_end();
    }

    /// {KEY} = VALUE
    bool read_entry(const std::string& hash_name) {
        if (!take("{")) return false;
        Value key = read_value(true);
        if (!take("}") || !take("=")) return false;
        Value value = read_value();
        if (!at_statement_end()) return false;
        Value& hash = variables_.try_emplace(hash_name, Value{Value::Kind::list, {}, {}, key.line})
                          .first->second;
        if (hash.kind != Value::Kind::list) return false;
        hash.items.push_back(std::move(key));
        hash.items.push_back(std::move(value));
        return true;
    }

    /// Reads up to the next comma, closing bracket or semicolon, whatever stands there.
    Value read_value(bool in_list = false) {
        const int line = next().line;
        Value value = read_term(in_list);
        while (value.kind == Value::Kind::text && take(".")) {
            const Value more = read_term(false);
            value.text += more.text;
            if (more.kind != Value::Kind::text) value = {};
        }
        if (!at_value_end()) value = {};
        while (!at_value_end()) skip_piece();
        value.line = line;
        return value;
    }

    Value read_term(bool in_list) {
        if (at_value_end()) return {};
        take("+");
        if (take("{") || take("[") || take("(")) return read_list();
        take("\\");
        const Token& token = next();
        switch (token.kind) {
            case Token::Kind::text: ++at_; return text_value(token.text, token.line);
            case Token::Kind::interpolated: ++at_; return interpolated(token.text);
            case Token::Kind::words: ++at_; return words(token);
            case Token::Kind::variable: ++at_; return copy_of(token.text);
            case Token::Kind::word:
                if (!in_list || token.text == "undef") return {};
                ++at_;
                return text_value(token.text, token.line);
            default: return {};
        }
    }

    /// From after the opening bracket. As in Perl, a list within it is spliced in.
    Value read_list() {
        Value list{Value::Kind::list};
        while (!at_closer()) {
            if (take(",") || take("=>") || take(";")) continue;
            const bool splices = is("(") || next().kind == Token::Kind::words ||
                                 (next().kind == Token::Kind::variable && next().text[0] != '$');
            Value item = read_value(true);
            if (splices && item.kind == Value::Kind::list) {
                list.items.insert(list.items.end(), item.items.begin(), item.items.end());
            } else {
                list.items.push_back(std::move(item));
            }
        }
        ++at_;
        return list;
    }

    static Value words(const Token& token) {
        Value list{Value::Kind::list};
        for (const std::string_view word : split_list(token.text, " \t\n"))
            list.items.push_back(text_value(std::string(word), token.line));
        return list;
    }

    Value copy_of(const std::string& variable) {
        const auto found = variables_.find(without_package(variable));
        if (found == variables_.end()) return {};
        copied_ += weight(found->second);
        if (copied_ <= most_copied) return found->second;
        throw Error(Fault::unreadable_input,
                    fmt::format("{}:{}: the variables grow too large; write their values out",
                                *file_, next().line));
    }

    /// Takes "name" or "{name}" from the start of what follows a "$".
    Value interpolated_variable(std::string_view& rest) {
        const std::size_t brace = rest.starts_with('{') ? 1 : 0;
        const std::string name(rest.substr(brace, name_length(rest.substr(brace))));
        rest.remove_prefix(brace + name.size());
        const bool is_element =
            rest.starts_with('{') || rest.starts_with('[') || rest.starts_with("->");
        if (brace == 1 ? !rest.starts_with('}') : is_element) return {};
        rest.remove_prefix(brace);
        return copy_of('$' + name);
    }

    Value interpolated(std::string_view rest) {
        Value value{Value::Kind::text};
        while (!rest.empty()) {
            const char c = rest.front();
            rest.remove_prefix(1);
            if (c == '$') {
                const Value part = interpolated_variable(rest);
                if (part.kind != Value::Kind::text) return {};
                value.text += part.text;
            } else if (c == '\\' && !rest.empty()) {
                const std::size_t known = std::string_view("nt").find(rest.front());
                if (known == std::string::npos && is_made_of(rest.substr(0, 1), "")) return {};
                value.text += known == std::string::npos ? rest.front() : "\n\t"[known];
                rest.remove_prefix(1);
            } else if (c == '@' && name_length(rest) > 0) {
                return {};
            } else {
                value.text += c;
            }
        }
        return value;
    }

    std::vector<Token> tokens_;
    const std::string* file_;
    Problems* skipped_;
    std::size_t at_ = 0, copied_ = 0;
    Variables variables_;
};

}  // namespace

Variables read_variables(std::string_view source, const std::string& file, Problems& skipped) {
    return Reader(source, file, skipped).run();
}

}  // namespace latticegate::dbconf::perl
