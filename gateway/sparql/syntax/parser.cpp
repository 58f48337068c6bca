// Reads whole queries: their form, projection and solution modifiers.
#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "base/parse_number.hpp"
#include "gateway/sparql/syntax/reading.hpp"

namespace latticegate::sparql {
namespace {

/// A column of SELECT, or a key of GROUP BY.
struct Column {
    Variable variable = 0;
    std::optional<Expression> value;
    Token place;
};

/// Reads the clauses of one query or subselect, and then puts them together as the standard's
/// section 18.2.4 says.
class Clauses {
public:
    explicit Clauses(Reading& in) : in_(in) {}

    void read_projection() {
        modifiers_.distinct = in_.take("DISTINCT") || in_.take("REDUCED");
        if (in_.take("*")) return;
        while (in_.at(Token::Kind::variable) || in_.at("(")) {
            Column column;
            if (in_.take("(")) {
                column.value = read_expression(in_, &aggregates_);
                in_.expect("AS");
            }
            column.place = in_.peek();
            column.variable = in_.variable();
            if (column.value) in_.expect(")");
            columns_.push_back(std::move(column));
        }
        if (columns_.empty()) in_.expected("variables, \"*\" or (expression AS ?name)");
    }

    [[nodiscard]] PatternPtr read_where() {
        in_.take("WHERE");
        return read_group(in_);
    }

    /// Reads what follows the pattern.
    [[nodiscard]] PatternPtr finish(PatternPtr pattern) {
        const Token& place = in_.peek();
        read_modifiers();
        const bool is_grouped = !keys_.empty() || !aggregates_.empty();
        if (is_grouped) pattern = group(std::move(pattern));
        for (const Expression& condition : having_) {
            if (is_grouped) check_grouped(condition.variables(), *pattern, place);
        }
        pattern = filter_of(std::move(pattern), std::move(having_));
        if (in_.take("VALUES")) pattern = join_of({pattern, read_values(in_)});
        for (Column& column : columns_) {
            const Variables used =
                column.value ? column.value->variables() : Variables().set(column.variable);
            if (is_grouped) check_grouped(used, *pattern, column.place);
            if (column.value)
                pattern = extend(pattern, column.variable, std::move(*column.value), column.place);
        }
        for (const OrderKey& key : modifiers_.order) {
            if (is_grouped) check_grouped(key.expression.variables(), *pattern, place);
        }
        return make_pattern({.kind = Pattern::Kind::select,
                             .parts = {pattern},
                             .variables = projected(*pattern),
                             .modifiers = std::move(modifiers_)});
    }

private:
    [[nodiscard]] bool at_constraint() const {
        const bool is_clause = in_.at("HAVING") || in_.at("VALUES");
        const bool is_call = (in_.at_iri() || in_.at(Token::Kind::word)) && in_.at("(", 1);
        return in_.at(Token::Kind::variable) || in_.at("(") || (is_call && !is_clause);
    }

    template <class Read>
    void read_each(const Read& read) {
        do {
            in_.count_part();
            read();
        } while (at_constraint());
    }

    void read_key() {
        const bool has_brackets = in_.take("(");
        Column key{.value = has_brackets ? read_expression(in_) : read_constraint(in_)};
        if (has_brackets && in_.take("AS")) {
            key.place = in_.peek();
            key.variable = in_.variable();
        } else if (key.value->kind == Expression::Kind::variable) {
            key = {key.value->variable};
        } else {
            key.variable = in_.unnamed_variable();
        }
        if (has_brackets) in_.expect(")");
        keys_.push_back(std::move(key));
    }

    void read_order_key() {
        const bool descending = in_.take("DESC");
        if ((descending || in_.take("ASC")) && !in_.at("(")) in_.expected("\"(\"");
        modifiers_.order.push_back({read_constraint(in_, &aggregates_), descending});
    }

    std::size_t read_count() {
        const std::string& text = in_.peek().text;
        if (!in_.at(Token::Kind::number) || text.find_first_of(".eE") != std::string::npos)
            in_.expected("a whole number");
        // A larger number means the same as the largest.
        const std::size_t count = leading_number<std::size_t>(text).value_or(SIZE_MAX);
        in_.next();
        return count;
    }

    void read_modifiers() {
        if (in_.take("GROUP")) {
            in_.expect("BY");
            read_each([this] { read_key(); });
        }
        if (in_.take("HAVING"))
            read_each([this] { having_.push_back(read_constraint(in_, &aggregates_)); });
        if (in_.take("ORDER")) {
            in_.expect("BY");
            read_each([this] { read_order_key(); });
        }
        if (in_.take("LIMIT")) modifiers_.limit = read_count();
        if (in_.take("OFFSET")) modifiers_.offset = read_count();
        if (!modifiers_.limit && in_.take("LIMIT")) modifiers_.limit = read_count();
    }

    PatternPtr group(PatternPtr pattern) {
        std::vector<Variable> keys;
        keys.reserve(keys_.size());
        for (Column& key : keys_) {
            if (key.value)
                pattern = extend(pattern, key.variable, std::move(*key.value), key.place);
            keys.push_back(key.variable);
        }
        return make_pattern({.kind = Pattern::Kind::group,
                             .parts = {std::move(pattern)},
                             .variables = std::move(keys),
                             .aggregates = std::move(aggregates_)});
    }

    void check_grouped(const Variables& used, const Pattern& grouped, const Token& place) const {
        for (Variable variable = 0; variable < max_variables; ++variable) {
            if (!used[variable] || grouped.possible[variable]) continue;
            throw QueryError(place, fmt::format("?{0} has no one value in a group; add it to "
                                                "GROUP BY, or write SAMPLE(?{0})",
                                                in_.name_of(variable)));
        }
    }

    [[nodiscard]] std::vector<Variable> projected(const Pattern& pattern) const {
        std::vector<Variable> variables;
        for (const Column& column : columns_) {
            add_once(variables, column.variable);
        }
        for (Variable variable = 0; columns_.empty() && variable < max_variables; ++variable) {
            if (pattern.possible[variable] && !in_.name_of(variable).empty())
                variables.push_back(variable);
        }
        return variables;
    }

    Reading& in_;
    std::vector<Column> columns_, keys_;  // No columns: all.
    std::vector<Aggregate> aggregates_;
    std::vector<Expression> having_;
    Modifiers modifiers_;
};

/// The variables that the projection ahead shares with the query around it. Nothing for "*".
std::optional<Reading::Scope> shared_variables(Reading& in) {
    Reading::Scope scope;
    int depth = 0;
    for (std::size_t i = 0; !in.at("{", i) && in.peek(i).kind != Token::Kind::end; ++i) {
        if (depth == 0 && in.at("*", i)) return std::nullopt;
        depth += static_cast<int>(in.at("(", i)) - static_cast<int>(in.at(")", i));
        const Token& token = in.peek(i);
        if (token.kind == Token::Kind::variable && (depth == 0 || in.at("AS", i - 1)))
            scope[token.text] = in.variable_named(token.text);
    }
    return scope;
}

/// CONSTRUCT WHERE { triples }
PatternPtr read_short_construct(Reading& in, Clauses& clauses, Query& query) {
    const Token& place = in.peek();
    PatternPtr where = clauses.read_where();
    walk(*where, [&](const Pattern& part) {
        if (part.kind == Pattern::Kind::triple) return query.construct.push_back(part.triple);
        if (part.kind == Pattern::Kind::join) return;
        throw QueryError(place,
                         "CONSTRUCT WHERE takes only triples; write CONSTRUCT { ... } "
                         "WHERE { ... }");
    });
    for (TriplePattern& triple : query.construct) {
        for (Node* node : {&triple.subject, &triple.object}) {
            if (node->variable && in.name_of(*node->variable).empty())
                *node = {{}, rdf::blank(std::to_string(*node->variable))};
        }
    }
    return where;
}

Query read_query(Reading& in) {
    in.begin_query();
    Query query{.line = in.peek().line};
    Clauses clauses(in);
    PatternPtr where;
    if (in.take("SELECT")) {
        clauses.read_projection();
    } else if (in.take("ASK")) {
        query.form = Query::Form::ask;
    } else if (in.take("CONSTRUCT")) {
        query.form = Query::Form::construct;
        if (in.at("WHERE")) {
            where = read_short_construct(in, clauses, query);
        } else {
            query.construct = read_construct_template(in);
        }
    } else {
        in.expected("SELECT, ASK or CONSTRUCT");
    }
    query.pattern = clauses.finish(where ? where : clauses.read_where());
    in.end_query(query);
    return query;
}

}  // namespace

PatternPtr read_subselect(Reading& in) {
    std::optional<Reading::Scope> outer = shared_variables(in);
    if (outer) outer = in.enter(std::move(*outer));
    Clauses clauses(in);
    clauses.read_projection();
    PatternPtr select = clauses.finish(clauses.read_where());
    if (outer) in.enter(std::move(*outer));
    return select;
}

Query parse_query(std::string_view text) {
    if (text.size() > max_query_bytes) {
        throw QueryError(
            {},
            fmt::format("the query has {} bytes, and may have {}", text.size(), max_query_bytes),
            Fault::query_too_large);
    }
    Reading in(text);
    Query query = read_query(in);
    if (!in.at(Token::Kind::end)) in.expected("the end of the query");
    return query;
}

std::vector<Query> parse_queries(std::string_view text) {
    Reading in(text);
    std::vector<Query> queries{read_query(in)};
    while (!in.at(Token::Kind::end)) queries.push_back(read_query(in));
    return queries;
}

bool looks_like_sparql(std::string_view text) {
    text = trim(text);
    while (text.starts_with('#')) text = trim(text.substr(std::min(text.find('\n'), text.size())));
    const std::size_t end = std::min(text.find_first_of(" \t\r\n{*?("), text.size());
    const std::string word = ascii_lower(text.substr(0, end));
    const bool is_keyword = word == "prefix" || word == "base" || word == "select" ||
                            word == "ask" || word == "construct";
    // Bare words such as "select {poems}" have neither a variable nor an IRI.
    if (text.find_first_of("?$:") == std::string_view::npos) return false;
    const std::string_view head = text.substr(0, text.find('{'));
    return is_keyword && head != text && std::count(head.begin(), head.end(), '"') % 2 == 0;
}

}  // namespace latticegate::sparql
