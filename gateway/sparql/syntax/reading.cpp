#include "gateway/sparql/syntax/reading.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/utf8.hpp"
#include "converters/rdf/statements.hpp"
#include "converters/writer.hpp"
#include "gateway/sparql/engine/values.hpp"

namespace latticegate::sparql {
namespace {

constexpr std::size_t deepest = 64, most_parts = 500, longest_prefix = 500;

constexpr std::string_view no_updates = "updates are not supported: the catalogues are read-only";
constexpr std::string_view no_graphs =
    "named graphs are not supported: there is one graph; choose catalogues with \"databases\"";
constexpr std::string_view no_exists =
    "EXISTS and NOT EXISTS are not supported; use a join, or OPTIONAL with FILTER(!BOUND(?v))";

constexpr std::pair<std::string_view, std::string_view> refusals[] = {
    {"SERVICE", "SERVICE is not supported: a query reaches only the gateway's catalogues"},
    {"FROM", "FROM is not supported: a query reaches only the gateway's catalogues"},
    {"GRAPH", no_graphs},
    {"MINUS", "MINUS is not supported; use OPTIONAL with FILTER(!BOUND(?v))"},
    {"NOT", no_exists},
    {"EXISTS", no_exists},
    {"DESCRIBE", "DESCRIBE is not supported; use CONSTRUCT WHERE { <IRI> ?p ?o }, or GET the IRI"},
    {"INSERT", no_updates},
    {"DELETE", no_updates},
    {"LOAD", no_updates},
    {"CLEAR", no_updates},
    {"CREATE", no_updates},
    {"DROP", no_updates},
    {"COPY", no_updates},
    {"MOVE", no_updates},
    {"ADD", no_updates},
    {"WITH", no_updates},
};

std::string shown(const Token& token) {
    constexpr std::size_t longest = 60;
    if (token.kind == Token::Kind::end) return "the end of the query";
    const std::string text = printable(token.text.substr(0, longest));
    if (token.kind == Token::Kind::variable) return '?' + text;
    if (token.kind == Token::Kind::iri) return '<' + text + '>';
    return fmt::format("{}\"{}\"", token.kind == Token::Kind::string ? "the string " : "", text);
}

const rdf::Prefix* find_prefix(std::span<const rdf::Prefix> prefixes, std::string_view name) {
    const auto found = std::find_if(prefixes.begin(), prefixes.end(),
                                    [name](const rdf::Prefix& one) { return one.name == name; });
    return found == prefixes.end() ? nullptr : &*found;
}

std::string_view type_of_number(std::string_view text) {
    if (text.find_first_of("eE") != std::string_view::npos) return "double";
    return text.find('.') != std::string_view::npos ? "decimal" : "integer";
}

}  // namespace

std::span<const rdf::Prefix> predefined_prefixes() {
    static const std::vector<rdf::Prefix> prefixes{
        {std::string(rdf::own_prefix), std::string(rdf::own_namespace)},
        {"dc", "http://purl.org/dc/elements/1.1/"},
        {"dcterms", "http://purl.org/dc/terms/"},
        {"schema", "https://schema.org/"},
        {"frbr", "urn:latticegate:frbr:"},
        {"frbrcore", "http://purl.org/vocab/frbr/core#"},
        {"rdf", std::string(rdf_namespace)},
        {"rdfs", "http://www.w3.org/2000/01/rdf-schema#"},
        {"xsd", std::string(xsd_namespace)}};
    return prefixes;
}

void Reading::Nesting::deepen() {
    if (++in_.depth_ <= deepest) return;
    throw QueryError(in_.peek(), fmt::format("the query is nested more than {} deep", deepest),
                     Fault::query_too_large);
}

const Token& Reading::peek(std::size_t ahead) const {
    return tokens_[std::min(at_ + ahead, tokens_.size() - 1)];
}

bool Reading::starts_line() const { return at_ == 0 || tokens_[at_ - 1].line < peek().line; }

const Token& Reading::next() {
    const Token& token = peek();
    if (token.kind != Token::Kind::end) ++at_;
    return token;
}

bool Reading::at(std::string_view text, std::size_t ahead) const {
    const Token& token = peek(ahead);
    return (token.kind == Token::Kind::symbol || token.kind == Token::Kind::word) &&
           equal_ignoring_case(token.text, text);
}

bool Reading::take(std::string_view text) {
    if (!at(text)) return false;
    ++at_;
    return true;
}

void Reading::expect(std::string_view text) {
    if (!take(text)) expected(fmt::format("\"{}\"", text));
}

void Reading::expected(std::string_view what) const {
    for (const auto& [keyword, why] : refusals) {
        if (at(keyword)) unsupported(std::string(why));
    }
    throw QueryError(peek(), fmt::format("expected {}, and found {}", what, shown(peek())));
}

void Reading::unsupported(std::string why) const {
    throw QueryError(peek(), std::move(why), Fault::unsupported_operator);
}

void Reading::count_part() {
    if (++parts_ <= most_parts) return;
    throw QueryError(peek(),
                     fmt::format("the query has more than {} patterns and other parts", most_parts),
                     Fault::query_too_large);
}

void Reading::begin_query() {
    while (at("BASE") || at("PREFIX")) {
        if (take("BASE")) {
            base_ = namespace_iri();
            continue;
        }
        next();
        if (!at(Token::Kind::name) || peek().text.find(':') + 1 != peek().text.size())
            expected("a prefix such as dc:");
        std::string name = next().text;
        name.pop_back();
        std::erase_if(prefixes_, [&](const rdf::Prefix& old) { return old.name == name; });
        prefixes_.push_back({std::move(name), namespace_iri()});
    }
    parts_ = 0;
    scope_.clear();
}

void Reading::end_query(Query& query) {
    std::sort(iris_.begin(), iris_.end());
    iris_.erase(std::unique(iris_.begin(), iris_.end()), iris_.end());
    query.names = std::exchange(names_, {});
    query.iris = std::exchange(iris_, {});
    query.prefixes = prefixes_;
}

std::string Reading::resolve(const Token& token) const {
    if (token.kind != Token::Kind::iri) expected("an IRI in angle brackets");
    const std::string& text = token.text;
    std::string whole = text;
    if (!rdf::is_absolute_iri(text) && !text.starts_with('/') && !text.starts_with('?') &&
        ('/' + text).find("/.") == std::string::npos) {
        whole.insert(0, text.empty() || text[0] == '#'
                            ? base_.substr(0, base_.find('#'))
                            : base_.substr(0, base_.rfind('/', base_.find_first_of("?#")) + 1));
    }
    if (rdf::is_absolute_iri(whole)) return whole;
    throw QueryError(token, shown(token) + " is no whole IRI; write it with its scheme");
}

/// Each use copies it, so its length is bounded.
std::string Reading::namespace_iri() {
    std::string whole = resolve(peek());
    if (whole.size() > longest_prefix) expected("a shorter IRI");
    next();
    return whole;
}

std::string Reading::expand(const Token& token) {
    const std::size_t colon = token.text.find(':');
    const std::string name = token.text.substr(0, colon);
    const rdf::Prefix* prefix = find_prefix(prefixes_, name);
    if (prefix == nullptr) {
        prefix = find_prefix(predefined_prefixes(), name);
        if (prefix == nullptr) {
            throw QueryError(
                token, fmt::format("the prefix {0}: is not declared; add PREFIX {0}: <IRI>", name));
        }
        prefixes_.push_back(*prefix);
    }
    return prefix->iri + token.text.substr(colon + 1);
}

std::string Reading::iri() {
    if (!at_iri()) expected("an IRI");
    iris_.push_back(at(Token::Kind::iri) ? resolve(peek()) : expand(peek()));
    next();
    return iris_.back();
}

Term Reading::text_literal() {
    Term term = rdf::literal(next().text);
    if (at(Token::Kind::language)) {
        if (!rdf::is_language_tag(peek().text)) expected("a language tag such as @en");
        term.language = next().text;
    } else if (take("^^")) {
        return typed(std::move(term.value), iri());
    }
    return term;
}

std::optional<Term> Reading::constant() {
    if (at_iri()) return rdf::iri(iri());
    if (at(Token::Kind::string)) return text_literal();
    if (at("true") || at("false")) return boolean(ascii_lower(next().text) == "true");
    const bool is_signed = (at("+") || at("-")) && peek(1).kind == Token::Kind::number;
    if (!is_signed && !at(Token::Kind::number)) return std::nullopt;
    std::string text = next().text;
    if (is_signed) text += next().text;
    return typed(text, xsd(type_of_number(text)));
}

Variable Reading::variable() {
    if (!at(Token::Kind::variable)) expected("a variable");
    return variable_named(next().text);
}

Variable Reading::variable_named(const std::string& name) {
    if (const auto found = scope_.find(name); found != scope_.end()) return found->second;
    const Variable added = unnamed_variable();
    if (!name.starts_with("_:")) names_.back() = name;
    return scope_[name] = added;
}

Variable Reading::unnamed_variable() {
    if (names_.size() == max_variables) {
        throw QueryError(peek(), fmt::format("the query has more than {} variables", max_variables),
                         Fault::query_too_large);
    }
    names_.emplace_back();
    return static_cast<Variable>(names_.size() - 1);
}

Reading::Scope Reading::enter(Scope scope) { return std::exchange(scope_, std::move(scope)); }

}  // namespace latticegate::sparql
