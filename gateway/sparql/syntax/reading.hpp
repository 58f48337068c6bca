// What the parts of the parser share: the tokens, the prefixes and the variables in scope.
#pragma once

#include <map>

#include "gateway/sparql/syntax/parser.hpp"

namespace latticegate::sparql {

/// Every method that reads throws QueryError if it meets something else.
class Reading {
public:
    using Scope = std::map<std::string, Variable>;

    /// One more level of nesting for as long as it lives, and one for each deepen().
    class Nesting {
    public:
        explicit Nesting(Reading& in) : in_(in), before_(in.depth_) { deepen(); }
        Nesting(const Nesting&) = delete;
        Nesting& operator=(const Nesting&) = delete;
        ~Nesting() { in_.depth_ = before_; }

        void deepen();

    private:
        Reading& in_;
        std::size_t before_;
    };

    explicit Reading(std::string_view text) : tokens_(tokenize(text)) {}

    [[nodiscard]] const Token& peek(std::size_t ahead = 0) const;
    [[nodiscard]] bool starts_line() const;
    const Token& next();
    /// Whether a symbol, or a keyword in any case, comes next.
    [[nodiscard]] bool at(std::string_view text, std::size_t ahead = 0) const;
    [[nodiscard]] bool at(Token::Kind kind) const { return peek().kind == kind; }
    bool take(std::string_view text);
    void expect(std::string_view text);

    /// If what comes next is a part of SPARQL that is not supported, the message says that instead.
    [[noreturn]] void expected(std::string_view what) const;
    [[noreturn]] void unsupported(std::string why) const;
    /// Counts one more part of the query, of which there may be only so many.
    void count_part();

    /// Reads BASE and PREFIX, and forgets the variables of any query before.
    void begin_query();
    /// Gives the query its names, prefixes and IRIs.
    void end_query(Query&);

    [[nodiscard]] bool at_iri() const { return at(Token::Kind::iri) || at(Token::Kind::name); }
    [[nodiscard]] std::string iri();
    /// An IRI or a literal. Nothing, and nothing is read, if neither comes next.
    [[nodiscard]] std::optional<Term> constant();

    [[nodiscard]] Variable variable();
    [[nodiscard]] Variable variable_named(const std::string&);
    [[nodiscard]] Variable unnamed_variable();
    [[nodiscard]] const std::string& name_of(Variable variable) const { return names_[variable]; }
    /// Returns the scope that it replaces.
    Scope enter(Scope scope);

private:
    [[nodiscard]] std::string resolve(const Token&) const;
    [[nodiscard]] std::string namespace_iri();
    [[nodiscard]] std::string expand(const Token&);
    [[nodiscard]] Term text_literal();

    std::vector<Token> tokens_;
    std::size_t at_ = 0, depth_ = 0, parts_ = 0;
    std::string base_;
    std::vector<rdf::Prefix> prefixes_;
    std::vector<std::string> names_, iris_;
    Scope scope_;
};

/// Aggregates are added to `aggregates`, and stand in the expression as variables. Where that is
/// null, they are refused.
[[nodiscard]] Expression read_expression(Reading&, std::vector<Aggregate>* aggregates = nullptr);
/// An expression in brackets or a call, as FILTER takes; also a variable if that comes next.
[[nodiscard]] Expression read_constraint(Reading&, std::vector<Aggregate>* aggregates = nullptr);

/// With their braces.
[[nodiscard]] PatternPtr read_group(Reading&);
[[nodiscard]] std::vector<TriplePattern> read_construct_template(Reading&);
/// These two follow their keyword.
[[nodiscard]] PatternPtr read_values(Reading&);
[[nodiscard]] PatternPtr read_subselect(Reading&);

/// Binds `variable`, which was read at `place`. Refuses one that is in use.
[[nodiscard]] PatternPtr extend(PatternPtr, Variable, Expression, const Token& place);

}  // namespace latticegate::sparql
