// Parses CCL. YAZ's parser is not used: it gives Bib-1 attributes, which only part of the lattice
// has, and it reads the "!" of "Help!" and the "%" of "100% cotton" as operators.
#include <algorithm>
#include <span>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/error.hpp"
#include "base/join.hpp"
#include "base/parse_number.hpp"
#include "base/utf8.hpp"
#include "gateway/protocols/ccl/ccl.hpp"
#include "gateway/protocols/ccl/tokens.hpp"
#include "gateway/protocols/cql/clause.hpp"
#include "lattice/text/term.hpp"

namespace latticegate::protocols {
namespace {

using ccl::Qualifiers;
using ccl::Token;
using lattice::AttributeId;
using lattice::Lattice;
using lattice::Query;
using lattice::Relation;
using Kind = Token::Kind;
using Tokens = std::span<const Token>;

/// Qualifiers multiply the terms of a group. No query of the greatest length has more without them.
constexpr std::size_t most_conditions = lattice::max_query_bytes / 2;

int distance_of(const Token& near) {
    const int distance =
        near.text.size() == 1 ? 1 : leading_number<int>(near.text.substr(1)).value_or(0);
    if (distance > 0) return distance;
    throw Error(Fault::unsupported_proximity,
                fmt::format("\"{}\" gives no distance; write one from 1 up, as in %3", near.text),
                near.text);
}

/// Reads "1990 - 1995", "1990 -" and "3-7". What has no such dash is left as it is.
lattice::Term span_of(lattice::Kind kind, const std::string& text) {
    const std::string padded = ' ' + text + ' ';
    const std::string_view dash = kind == lattice::Kind::date ? " - " : "-";
    const std::size_t at = padded.find(dash);
    if (at == std::string::npos) return {.text = text};
    const std::string from(trim(std::string_view(padded).substr(0, at)));
    const std::string to(trim(std::string_view(padded).substr(at + dash.size())));
    if (from.empty()) return {Relation::less_or_equal, to};
    if (to.empty()) return {Relation::greater_or_equal, from};
    return {Relation::within, from, to};
}

/// A run of words, phrases and proximity signs, in one attribute. Everything, if it has no word.
Query search_for(const Lattice& lattice, AttributeId id, Relation relation, Tokens run) {
    const auto words_of = [&](const std::string& text) { return split_term(lattice, id, text); };
    std::vector<Query> parts;
    const auto add = [&](lattice::Term term) {
        if (!is_range(term.relation) && words_of(term.text).empty()) return;
        parts.push_back(make_condition(lattice, id, std::move(term)));
    };
    const lattice::Kind kind = lattice[id].kind;
    if (relation != Relation::all) {
        add({relation, join(run, " ", &Token::text)});
    } else if (kind == lattice::Kind::date || kind == lattice::Kind::number) {
        add(span_of(kind, join(run, " ", &Token::text)));
    } else {
        std::string plain;
        std::vector<bool> covered(run.size());
        for (std::size_t i = 1; i + 1 < run.size(); ++i) {
            if (run[i].kind != Kind::near) continue;
            const auto left = words_of(run[i - 1].text), right = words_of(run[i + 1].text);
            if (left.empty() || right.empty()) continue;
            add({.relation = Relation::near,
                 .text = left.back().text() + ' ' + right.front().text(),
                 .ordered = run[i].text.starts_with('!'),
                 .distance = distance_of(run[i])});
            covered[i - 1] = left.size() == 1;
            covered[i + 1] = right.size() == 1;
        }
        for (std::size_t i = 0; i < run.size(); ++i) {
            if (covered[i] || run[i].kind == Kind::near) continue;
            // Among other words, a mask at the end of one would be read as a question mark.
            if (run[i].kind == Kind::phrase || run[i].text.ends_with('?')) {
                add({run[i].kind == Kind::phrase ? Relation::phrase : relation, run[i].text});
            } else {
                plain.append(" ").append(run[i].text);
            }
        }
        add({relation, plain});
    }
    return Query::all_of(parts);
}

/// Operands that one operator joins. Those that are only punctuation are left out.
class Chain {
public:
    struct Operand {
        std::optional<Query> query;
        std::size_t depth = 0;
    };

    /// All operators bind alike, from left to right.
    void add(std::string_view name, Operand operand) {
        if (!operand.query) return;
        if (name != name_ && parts_.size() > 1) {
            const Operand left = whole();
            parts_ = {left.query.value()};
            depth_ = left.depth;
        }
        if (parts_.empty() && name == "not") parts_.push_back(Query::everything());
        name_ = name;
        depth_ = std::max(depth_, operand.depth);
        parts_.push_back(std::move(*operand.query));
    }

    [[nodiscard]] Operand whole() const {
        if (parts_.empty()) return {};
        if (parts_.size() == 1) return {parts_.front(), depth_};
        cql::check_depth(depth_ + 1);
        if (name_ == "and") return {cql::conjunction(parts_), depth_ + 1};
        if (name_ == "or") return {Query::any_of(parts_), depth_ + 1};
        const Query removed = Query::any_of({parts_.begin() + 1, parts_.end()});
        return {Query::but_not(parts_.front(), removed), depth_ + 1};
    }

private:
    std::string_view name_;
    std::vector<Query> parts_;
    std::size_t depth_ = 0;
};

class Parser {
public:
    Parser(const Lattice& lattice, std::string_view text)
        : lattice_(lattice), text_(text), tokens_(ccl::tokenize(lattice, text)) {}

    Query query() {
        const auto found = expression({{lattice_.default_attribute()}}).query;
        if (next().kind != Kind::end) fail("this \")\" closes nothing; remove it");
        if (found) return *found;
        throw Error(Fault::empty_term, "the query has no letter or digit to search for");
    }

private:
    using Operand = Chain::Operand;

    [[nodiscard]] const Token& next() const { return tokens_[at_]; }

    [[noreturn]] void fail(std::string_view cause, Fault fault = Fault::malformed_query) const {
        const std::string_view before = text_.substr(0, next().at);
        const auto starts_character = [](char c) { return (c & 0xC0) != 0x80; };
        throw Error(
            fault,
            fmt::format("malformed query at character {}: {}",
                        std::count_if(before.begin(), before.end(), starts_character) + 1, cause));
    }

    Operand expression(const Qualifiers& qualifiers) {
        Chain chain;
        chain.add("and", neighbours(qualifiers));
        while (next().kind == Kind::boolean) {
            const std::string_view name = tokens_[at_++].text;
            chain.add(name, neighbours(qualifiers));
        }
        return chain.whole();
    }

    /// Operands with no operator between them must all hold.
    Operand neighbours(const Qualifiers& qualifiers) {
        Chain chain;
        do {
            const bool qualified = next().kind == Kind::qualifiers;
            chain.add("and", operand(qualified ? tokens_[at_++].qualifiers : qualifiers));
        } while (next().kind != Kind::boolean && next().kind != Kind::close &&
                 next().kind != Kind::end);
        return chain.whole();
    }

    Operand operand(const Qualifiers& qualifiers) {
        if (next().is_text()) return term(qualifiers);
        if (next().kind == Kind::near) {
            fail("proximity joins words of one field, as in ti=pride %2 prejudice",
                 Fault::unsupported_proximity);
        }
        if (next().kind == Kind::end) fail("a term is missing at the end; add one");
        if (next().kind != Kind::open) {
            fail(fmt::format("a term is missing before \"{}\"; add one, or put the text in quotes",
                             next().text));
        }
        ++at_;
        Operand group = expression(qualifiers);
        if (next().kind != Kind::close) fail("a \"(\" is never closed; add \")\"");
        ++at_;
        return group;
    }

    Operand term(const Qualifiers& qualifiers) {
        const std::size_t first = at_;
        while (next().is_text() || (next().kind == Kind::near && tokens_[at_ + 1].is_text())) ++at_;
        const Tokens run = Tokens(tokens_).subspan(first, at_ - first);
        conditions_ += run.size() * qualifiers.attributes.size();
        if (conditions_ > most_conditions) {
            throw Error(Fault::query_too_large,
                        "the query has too many terms for so many qualifiers; simplify it");
        }
        std::vector<Query> fields;
        fields.reserve(qualifiers.attributes.size());
        for (const AttributeId id : qualifiers.attributes) {
            fields.push_back(search_for(lattice_, id, qualifiers.relation, run));
        }
        const Query query = Query::any_of(fields);
        if (query.is_everything()) return {};
        return {qualifiers.negated ? Query::but_not(Query::everything(), query) : query};
    }

    const Lattice& lattice_;
    std::string_view text_;
    std::vector<Token> tokens_;
    std::size_t at_ = 0;
    std::size_t conditions_ = 0;
};

}  // namespace

Query parse_ccl(const Lattice& lattice, std::string_view text) {
    cql::check_text(text);
    return Parser(lattice, text).query();
}

}  // namespace latticegate::protocols
