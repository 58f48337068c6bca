// Reads what stands between braces: triples, groups, OPTIONAL, UNION, FILTER, BIND and VALUES.
#include <algorithm>

#include <fmt/core.h>

#include "base/lists.hpp"
#include "gateway/sparql/syntax/reading.hpp"

namespace latticegate::sparql {
namespace {

/// In a pattern a blank node is a variable without a name. In a template it stays a term.
class TripleReader {
public:
    TripleReader(Reading& in, bool is_template) : in_(in), is_template_(is_template) {}

    [[nodiscard]] bool at_subject() const {
        return in_.at(Token::Kind::variable) || in_.at(Token::Kind::blank) || in_.at_iri() ||
               in_.at(Token::Kind::string) || in_.at(Token::Kind::number) || in_.at("[") ||
               in_.at("(");
    }

    /// As many as follow. The dot after one may be left out at the end of a line.
    std::vector<TriplePattern> triples() && {
        while (at_subject()) {
            const bool has_properties = in_.at("[") && !in_.at("]", 1);
            const Node subject = node();
            if (!has_properties || at_predicate()) properties(subject);
            if (!in_.take(".") && at_subject() && !in_.starts_line())
                in_.expected("a dot between two triples");
        }
        return std::move(triples_);
    }

private:
    [[nodiscard]] bool at_predicate() const {
        return in_.at(Token::Kind::variable) || in_.at_iri() || in_.at("a");
    }

    void refuse_path(std::initializer_list<std::string_view> symbols) const {
        if (std::any_of(symbols.begin(), symbols.end(), [this](auto one) { return in_.at(one); }))
            in_.unsupported("property paths are not supported; use several patterns, or UNION");
    }

    Node predicate() {
        refuse_path({"^", "!", "("});
        if (!at_predicate()) in_.expected("a property");
        Node made =
            in_.take("a") ? Node{{}, rdf::iri(std::string(rdf_namespace) + "type")} : node();
        refuse_path({"/", "|", "*", "?"});
        if (in_.peek(1).kind != Token::Kind::number) refuse_path({"+"});
        return made;
    }

    void properties(const Node& subject) {
        do {
            const int line = in_.peek().line;
            const Node verb = predicate();
            do {
                in_.count_part();
                const std::size_t place = triples_.size();
                triples_.push_back({subject, verb, {}, line});
                Node object = node();
                triples_[place].object = std::move(object);
            } while (in_.take(","));
            if (!in_.at(";")) return;
            while (in_.at(";")) in_.next();
        } while (at_predicate());
    }

    Node blank(const std::string& label) {
        if (is_template_) return {{}, rdf::blank(label)};
        return {in_.variable_named("_:" + label), {}};
    }

    Node node() {
        if (in_.at(Token::Kind::variable)) return {in_.variable(), {}};
        if (in_.at(Token::Kind::blank)) return blank(in_.next().text);
        if (in_.at("[")) {
            const Reading::Nesting nesting(in_);
            const Token& bracket = in_.next();
            Node made = blank(fmt::format("{}:{}", bracket.line, bracket.column));
            if (!in_.at("]")) properties(made);
            in_.expect("]");
            return made;
        }
        if (in_.at("(")) {
            in_.unsupported(
                "lists and property functions are not supported; compute a value with BIND, as in "
                "BIND(CONCAT(?first, \" \", ?last) AS ?name)");
        }
        if (auto constant = in_.constant()) return {{}, std::move(*constant)};
        in_.expected("a variable, an IRI or a literal");
    }

    Reading& in_;
    bool is_template_;
    std::vector<TriplePattern> triples_;
};

/// A group before its filters apply, which is how OPTIONAL takes it.
struct Group {
    PatternPtr pattern;
    std::vector<Expression> filters;
};
Group read_unfiltered(Reading&);

void add_filter(Expression condition, std::vector<Expression>& filters) {
    if (condition.kind != Expression::Kind::both) return filters.push_back(std::move(condition));
    for (Expression& part : condition.arguments) add_filter(std::move(part), filters);
}

PatternPtr read_union(Reading& in) {
    std::vector<PatternPtr> branches{read_group(in)};
    while (in.take("UNION")) branches.push_back(read_group(in));
    if (branches.size() == 1) return branches.front();
    return make_pattern({.kind = Pattern::Kind::alternatives, .parts = std::move(branches)});
}

PatternPtr read_optional(Reading& in, PatternPtr required) {
    Group group = read_unfiltered(in);
    return make_pattern({.kind = Pattern::Kind::optional,
                         .parts = {std::move(required), std::move(group.pattern)},
                         .conditions = std::move(group.filters)});
}

PatternPtr read_bind(Reading& in, PatternPtr before) {
    in.expect("(");
    Expression value = read_expression(in);
    in.expect("AS");
    const Token& place = in.peek();
    const Variable variable = in.variable();
    in.expect(")");
    return extend(std::move(before), variable, std::move(value), place);
}

Group read_elements(Reading& in) {
    std::vector<PatternPtr> parts;
    std::vector<Expression> filters;
    while (true) {
        for (TriplePattern& triple : TripleReader(in, false).triples())
            parts.push_back(
                make_pattern({.kind = Pattern::Kind::triple, .triple = std::move(triple)}));
        if (in.at("}")) return {join_of(parts), std::move(filters)};
        if (in.at("{")) {
            parts.push_back(read_union(in));
        } else if (in.take("OPTIONAL")) {
            parts = {read_optional(in, join_of(parts))};
        } else if (in.take("BIND")) {
            parts = {read_bind(in, join_of(parts))};
        } else if (in.take("VALUES")) {
            parts.push_back(read_values(in));
        } else if (in.take("FILTER")) {
            if (in.at(Token::Kind::variable)) in.expected("an expression in brackets");
            add_filter(read_constraint(in), filters);
        } else {
            in.expected("a triple pattern or \"}\"");
        }
        in.take(".");
    }
}

Group read_unfiltered(Reading& in) {
    const Reading::Nesting nesting(in);
    in.count_part();
    in.expect("{");
    Group group = in.take("SELECT") ? Group{read_subselect(in), {}} : read_elements(in);
    in.expect("}");
    return group;
}

std::optional<Term> read_value(Reading& in) {
    if (in.take("UNDEF")) return std::nullopt;
    auto constant = in.constant();
    if (!constant) in.expected("an IRI, a literal or UNDEF");
    return constant;
}

}  // namespace

PatternPtr read_group(Reading& in) {
    Group group = read_unfiltered(in);
    return filter_of(std::move(group.pattern), std::move(group.filters));
}

std::vector<TriplePattern> read_construct_template(Reading& in) {
    in.expect("{");
    std::vector<TriplePattern> triples = TripleReader(in, true).triples();
    in.expect("}");
    return triples;
}

PatternPtr read_values(Reading& in) {
    Pattern values{.kind = Pattern::Kind::values};
    in.count_part();
    const bool has_brackets = in.take("(");
    while (has_brackets ? !in.take(")") : values.variables.empty()) {
        const Token& place = in.peek();
        const Variable variable = in.variable();
        if (contains(values.variables, variable))
            throw QueryError(place, fmt::format("VALUES names ?{} twice", place.text));
        values.variables.push_back(variable);
    }
    in.expect("{");
    while (!in.take("}")) {
        auto& row = values.rows.emplace_back();
        if (has_brackets) in.expect("(");
        while (row.size() < values.variables.size()) row.push_back(read_value(in));
        if (has_brackets) in.expect(")");
    }
    return make_pattern(std::move(values));
}

PatternPtr extend(PatternPtr part, Variable variable, Expression value, const Token& place) {
    if (part->possible[variable]) {
        throw QueryError(
            place, fmt::format("?{} is in use already; give the value a new name", place.text));
    }
    return make_pattern({.kind = Pattern::Kind::extend,
                         .parts = {std::move(part)},
                         .conditions = {std::move(value)},
                         .variables = {variable}});
}

}  // namespace latticegate::sparql
