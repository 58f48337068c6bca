#include "gateway/protocols/ccl/tokens.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "base/lists.hpp"
#include "base/npos.hpp"
#include "gateway/protocols/cql/clause.hpp"

namespace latticegate::protocols::ccl {
namespace {

using lattice::Lattice;
using lattice::Relation;
using Kind = Token::Kind;

constexpr std::string_view digits = "0123456789";

constexpr auto abbreviations = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"ti", "title"},
    {"au", "initiator"},
    {"su", "subject-descriptor"},
    {"date", "publication-date"},
    {"year", "publication-date"},
    {"yr", "publication-date"},
    {"ab", "abstract"},
    {"se", "series-title"},
    {"pb", "publisher-name"},
    {"pl", "publisher-address"},
    {"la", "language"},
    {"ln", "language"},
    {"nb", "isbn"},
    {"ns", "issn"},
    {"id", "record-id"},
});

/// Qualifiers that name no field but a way to search it, as in Koha's "ti,phr=".
constexpr auto structures = std::to_array<std::pair<std::string_view, Relation>>(
    {{"phr", Relation::phrase}, {"ext", Relation::whole}, {"wrdl", Relation::all}});

/// The longer signs come first.
constexpr auto signs = std::to_array<std::pair<std::string_view, Relation>>({
    {"<>", Relation::all},
    {"<=", Relation::less_or_equal},
    {">=", Relation::greater_or_equal},
    {"==", Relation::whole},
    {"<", Relation::less},
    {">", Relation::greater},
    {"=", Relation::all},
});

bool is_blank(char c) { return static_cast<unsigned char>(c) <= ' '; }
bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }
bool is_in_name(char c) {
    return is_letter(c) || digits.find(c) != npos || c == '-' || c == '.' || c == '_';
}

void skip_blanks(std::string_view& text) {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
}

std::optional<lattice::AttributeId> attribute_of(const Lattice& lattice, std::string_view name) {
    if (name == "term" || name == "kw" || name == "any") return lattice.default_attribute();
    for (const auto& [abbreviation, full] : abbreviations) {
        if (name == abbreviation && lattice.find(full)) return lattice.find(full);
    }
    return lattice.find(name);
}

void apply_name(const Lattice& lattice, const std::string& name, Qualifiers& qualifiers) {
    for (const auto& [known, relation] : structures) {
        if (name != known) continue;
        if (qualifiers.relation == Relation::all) qualifiers.relation = relation;
        return;
    }
    const auto id = attribute_of(lattice, name);
    if (!id) {
        std::vector<std::string> known = lattice.names();
        for (const auto& [abbreviation, full] : abbreviations) known.emplace_back(abbreviation);
        throw Error(Fault::unsupported_index,
                    fmt::format("unknown qualifier \"{}\"{}", name, suggestion(name, known)), name);
    }
    auto& attributes = qualifiers.attributes;
    if (!contains(attributes, *id)) attributes.push_back(*id);
}

/// Takes "ti,au =" off the front of `rest`, if that is how it starts.
std::optional<Qualifiers> take_qualifiers(const Lattice& lattice, std::string_view& rest) {
    constexpr std::size_t most_names = 16;
    std::string_view ahead = rest;
    std::vector<std::string> names;
    while (!ahead.empty() && is_letter(ahead.front()) && names.size() < most_names) {
        const auto size = std::find_if_not(ahead.begin(), ahead.end(), is_in_name) - ahead.begin();
        names.push_back(ascii_lower(ahead.substr(0, size)));
        ahead.remove_prefix(size);
        skip_blanks(ahead);
        if (!ahead.starts_with(',')) break;
        ahead.remove_prefix(1);
        // In "au=austen, ti=emma" the comma is punctuation.
        if (attribute_of(lattice, names.back())) skip_blanks(ahead);
    }
    const auto* sign = std::find_if(signs.begin(), signs.end(), [ahead](const auto& one) {
        return ahead.starts_with(one.first);
    });
    if (names.empty() || sign == signs.end()) return std::nullopt;
    Qualifiers qualifiers{.relation = sign->second, .negated = sign->first == "<>"};
    for (const std::string& name : names) apply_name(lattice, name, qualifiers);
    if (qualifiers.attributes.empty()) qualifiers.attributes = {lattice.default_attribute()};
    rest = ahead.substr(sign->first.size());
    return qualifiers;
}

/// A Term has no escapes, and punctuation is not searched.
char literal(char c) { return c == '*' || c == '?' ? ' ' : c; }

/// Takes a phrase off the front of `rest`, unless its quote is never closed.
std::optional<std::string> take_phrase(std::string_view& rest) {
    if (!rest.starts_with('"')) return std::nullopt;
    std::string text;
    for (std::size_t i = 1; i < rest.size(); ++i) {
        if (rest[i] == '"') {
            const bool truncated = rest.find_first_of("?*", i) == i + 1;
            rest.remove_prefix(i + (truncated ? 2 : 1));
            return truncated ? text + '*' : text;
        }
        const bool escaped = rest[i] == '\\' && i + 1 < rest.size();
        if (escaped) ++i;
        text += rest[i] == '*' && !escaped ? '*' : literal(rest[i]);
    }
    return std::nullopt;
}

/// "#" masks one character, except in "C#" and "#1".
void read_masks(std::string& word) {
    const bool is_sharp = word.size() >= 2 && is_letter(word[0]) && word[1] == '#' &&
                          word.find_first_not_of(",.:;", 2) == npos;
    const bool is_number = word.starts_with('#') && word.find_first_of(digits) == 1;
    if (is_sharp || is_number) return;
    std::replace(word.begin(), word.end(), '#', '?');
}

std::string take_word(std::string_view& rest) {
    std::string word;
    bool has_escape = false;
    do {
        const bool escaped = rest.size() > 1 && rest.front() == '\\';
        has_escape |= escaped;
        const char c = rest[escaped ? 1 : 0];
        word += escaped ? literal(c) : (c == '?' ? '*' : c);
        rest.remove_prefix(escaped ? 2 : 1);
    } while (!rest.empty() && !is_blank(rest.front()) && rest.front() != '(' &&
             rest.front() != ')' && rest.front() != '"');
    if (!has_escape) read_masks(word);
    return word;
}

Token take_token(const Lattice& lattice, std::string_view& rest) {
    const std::string_view start = rest;
    const auto written = [&] { return std::string(start.substr(0, start.size() - rest.size())); };
    if (rest.front() == '(' || rest.front() == ')') {
        rest.remove_prefix(1);
        return {.kind = start.front() == '(' ? Kind::open : Kind::close, .text = written()};
    }
    if (auto phrase = take_phrase(rest)) return {.kind = Kind::phrase, .text = std::move(*phrase)};
    if (auto qualifiers = take_qualifiers(lattice, rest)) {
        return {.kind = Kind::qualifiers, .text = written(), .qualifiers = std::move(*qualifiers)};
    }
    std::string word = take_word(rest);
    const std::string raw = written();
    if (raw.find_first_of("%!") == 0 && raw.find_first_not_of(digits, 1) == npos) {
        return {.kind = Kind::near, .text = raw};
    }
    for (const char* name : {"and", "or", "not", "AND", "OR", "NOT"}) {
        if (raw == name) return {.kind = Kind::boolean, .text = raw};
    }
    return {.kind = Kind::word, .text = std::move(word)};
}

/// Makes a word of each operator that can only be ordinary text, and "not" of "and not".
std::vector<Token> settle_operators(std::vector<Token> tokens) {
    const auto is = [&tokens](std::size_t i, std::string_view name) {
        return tokens[i].kind == Kind::boolean && ascii_lower(tokens[i].text) == name;
    };
    std::vector<Token> settled;
    settled.reserve(tokens.size());
    for (std::size_t i = 0; i + 1 < tokens.size(); ++i) {
        Token &token = tokens[i], &next = tokens[i + 1];
        const bool after_text = !settled.empty() && settled.back().is_text();
        const bool after_group = !settled.empty() && settled.back().kind == Kind::close;
        const bool before_group = next.kind == Kind::open || next.kind == Kind::qualifiers;
        const bool joins = (after_text || after_group) && (next.is_text() || before_group);
        if (is(i, "and") && is(i + 1, "not")) continue;
        if (is(i, "or") && is(i + 1, "not") && after_text && tokens[i + 2].kind == Kind::word) {
            token.kind = next.kind = Kind::word;  // "to be or not to be"
        } else if (token.kind == Kind::near && !joins) {
            token.kind = Kind::word;
        } else if (token.kind == Kind::boolean) {
            const std::string lower = ascii_lower(token.text);
            if (lower != token.text && !joins && !before_group) token.kind = Kind::word;
            token.text = lower;
        }
        settled.push_back(std::move(token));
    }
    settled.push_back(std::move(tokens.back()));
    return settled;
}

}  // namespace

std::vector<Token> tokenize(const Lattice& lattice, std::string_view text) {
    std::vector<Token> tokens;
    std::size_t depth = 0;
    std::string_view rest = text;
    for (skip_blanks(rest); !rest.empty(); skip_blanks(rest)) {
        const std::size_t at = text.size() - rest.size();
        Token& token = tokens.emplace_back(take_token(lattice, rest));
        token.at = at;
        if (token.kind == Kind::open) cql::check_depth(++depth);
        if (token.kind == Kind::close && depth > 0) --depth;
    }
    tokens.push_back({.at = text.size()});
    return settle_operators(std::move(tokens));
}

}  // namespace latticegate::protocols::ccl
