#include "gateway/protocols/cql/strict.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/error.hpp"
#include "gateway/protocols/cql/clause.hpp"
#include "gateway/protocols/cql/indexes.hpp"
#include "gateway/protocols/cql/tokens.hpp"

namespace latticegate::protocols::cql {
namespace {

using Type = Token::Type;

[[noreturn]] void malformed(const std::string& message) {
    throw Error(Fault::malformed_query, "malformed query: " + message);
}

/// Walks the tokens once, without recursion, so that no query can exhaust the stack.
class Rewriter {
public:
    Rewriter(const lattice::Lattice& lattice, std::string_view text)
        : lattice_(&lattice), tokens_(tokenize(text)) {}

    StrictQuery run() && {
        if (peek().type == Type::end) malformed("it is empty; give a term, as in title=emma");
        prefixes();
        do {
            clause();
            while (peek().type == Type::close) close_bracket();
        } while (boolean());
        StrictQuery query{out_, {}};
        if (peek().is("sortby") && brackets_.empty()) query.sort = sort_keys();
        if (peek().type != Type::end) {
            malformed(
                fmt::format("{} is out of place; join conditions with \"and\", \"or\" or "
                            "\"not\", and put text that has symbols in quotes",
                            peek().described()));
        }
        if (!brackets_.empty()) {
            malformed(fmt::format("the bracket at character {} is never closed",
                                  brackets_.back().position));
        }
        return query;
    }

private:
    struct Bracket {
        std::size_t position = 0;
        bool has_boolean = false;
        std::size_t needless_inside = 0;  // How deep brackets without a Boolean nest within.
    };

    [[nodiscard]] const Token& peek(std::size_t ahead = 0) const {
        return tokens_[std::min(next_ + ahead, tokens_.size() - 1)];
    }

    void copy() { out_ += tokens_[next_++].text + ' '; }
    void emit_quoted(const std::string& text) { out_ += '"' + text + "\" "; }

    void expect_text(std::string_view what) const {
        if (peek().is_text()) return;
        malformed(next_ == 0 ? fmt::format("{} is missing before {}", what, peek().described())
                             : fmt::format("{} is missing after {}", what,
                                           tokens_[next_ - 1].described()));
    }

    void copy_text(std::string_view what) {
        expect_text(what);
        emit_quoted(tokens_[next_++].text);
    }

    void prefixes() {
        while (peek().type == Type::comparison && peek().text == ">") {
            copy();
            copy_text("the identifier of a context set");
            if (peek().type != Type::comparison || peek().text != "=") continue;
            copy();
            copy_text("the identifier of a context set");
        }
    }

    /// Returns their names.
    std::vector<std::string> modifiers() {
        std::vector<std::string> names;
        while (peek().type == Type::slash) {
            copy();
            names.push_back(peek().text);
            copy_text("a modifier");
            if (peek().type != Type::comparison) continue;
            copy();
            copy_text("the modifier's value");
        }
        return names;
    }

    void clause() {
        for (bool has_index = false;;) {
            if (peek().type == Type::open) {
                brackets_.push_back({.position = peek().position});
                copy();
                prefixes();
                has_index = false;
            } else if (!has_index && at_index()) {
                copy_text("an index");
                copy();
                modifiers();
                has_index = true;
            } else {
                term();
                return;
            }
        }
    }

    /// Strict CQL takes the second of any three words for a relation. Here it must look like one.
    [[nodiscard]] bool at_index() const {
        const Token& index = peek();
        const Token& relation = peek(1);
        const Token& after = peek(2);
        if (!index.is_text()) return false;
        if (relation.type == Type::comparison) return true;
        if (index.type != Type::word || relation.type != Type::word || relation.is_reserved()) {
            return false;
        }
        const bool known_index = lattice_->find(index.text).has_value();
        const bool qualified = (index.text + relation.text).find('.') != std::string::npos;
        const bool has_term = (after.is_text() && !after.is_reserved()) ||
                              after.type == Type::slash || after.type == Type::open;
        if (is_relation_name(relation.text)) return has_term || (known_index && qualified);
        return known_index && has_term && (qualified || after.type == Type::quoted);
    }

    void term() {
        expect_text("a search term");
        const Token& first = peek();
        std::string text = tokens_[next_++].text;
        // A slash within a word, as in a DOI, opens no modifier.
        while ((peek().is_text() && !peek().is_reserved()) ||
               (peek().type == Type::slash && peek().attached)) {
            if (first.is_boolean()) {
                malformed(
                    fmt::format("a search term is missing before {}; put the word in quotes "
                                "to search for it",
                                first.described()));
            }
            if (!peek().attached || peek().type == Type::quoted) text += ' ';
            text += tokens_[next_++].text;
        }
        emit_quoted(text);
    }

    void close_bracket() {
        if (brackets_.empty()) {
            malformed(fmt::format("the bracket at character {} closes nothing", peek().position));
        }
        // Brackets around Booleans are counted in the tree, once its chains are flat.
        const Bracket closed = brackets_.back();
        brackets_.pop_back();
        const std::size_t depth = closed.needless_inside + (closed.has_boolean ? 0 : 1);
        check_depth(depth);
        if (!brackets_.empty()) {
            brackets_.back().needless_inside = std::max(brackets_.back().needless_inside, depth);
        }
        copy();
    }

    bool boolean() {
        if (!peek().is_boolean()) return false;
        const bool operand_follows =
            peek(2).type == Type::open || (peek(2).is_text() && !peek(2).is_reserved());
        if (peek().is("and") && peek(1).is("not") && operand_follows) ++next_;
        if (!brackets_.empty()) brackets_.back().has_boolean = true;
        copy();
        modifiers();
        return true;
    }

    std::vector<SortKey> sort_keys() {
        std::vector<SortKey> keys;
        copy();
        do {
            SortKey& key = keys.emplace_back(SortKey{peek().text, std::nullopt});
            copy_text("an index to sort by");
            for (const std::string& modifier : modifiers()) {
                const std::string name = plain_name(split_index(modifier).name);
                if (name == "ascending") key.descending = false;
                if (name == "descending") key.descending = true;
            }
        } while (peek().is_text());
        return keys;
    }

    const lattice::Lattice* lattice_;
    std::vector<Token> tokens_;
    std::size_t next_ = 0;
    std::vector<Bracket> brackets_;
    std::string out_;
};

}  // namespace

StrictQuery to_strict(const lattice::Lattice& lattice, std::string_view utf8) {
    return Rewriter(lattice, utf8).run();
}

}  // namespace latticegate::protocols::cql
