// Reads expressions: operators by precedence, calls and aggregates.
#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "gateway/sparql/engine/functions.hpp"
#include "gateway/sparql/engine/regex.hpp"
#include "gateway/sparql/engine/values.hpp"
#include "gateway/sparql/syntax/reading.hpp"

namespace latticegate::sparql {
namespace {

using Expressions = std::vector<Expression>;

constexpr std::pair<std::string_view, Aggregate::Kind> aggregate_names[] = {
    {"COUNT", Aggregate::Kind::count},
    {"SUM", Aggregate::Kind::sum},
    {"MIN", Aggregate::Kind::min},
    {"MAX", Aggregate::Kind::max},
    {"AVG", Aggregate::Kind::average},
    {"SAMPLE", Aggregate::Kind::sample},
    {"GROUP_CONCAT", Aggregate::Kind::concatenation}};

template <class... Arguments>
Expression combine(Expression::Kind kind, const Function* function, Arguments... arguments) {
    Expression whole{.kind = kind, .function = function};
    (whole.arguments.push_back(std::move(arguments)), ...);
    return whole;
}

Expression operation(std::string_view symbol, Expression left, Expression right) {
    return combine(Expression::Kind::call, find_function(symbol), std::move(left),
                   std::move(right));
}

void check_count(const Token& name, std::size_t given, std::size_t least, std::size_t most) {
    if (given >= least && given <= most) return;
    const std::string wanted =
        least == most ? std::to_string(least) : fmt::format("{} or {}", least, most);
    throw QueryError(name, fmt::format("{} takes {} argument{}, and has {}", name.text, wanted,
                                       most == 1 ? "" : "s", given));
}

/// A pattern that is written out is tried now, so that a bad one is refused whatever is found.
void check_pattern(const Token& name, const Expression& call) {
    if (!call.calls("REGEX") && !call.calls("REPLACE")) return;
    const Expressions& given = call.arguments;
    const bool has_flags = given.size() == call.function->most;
    if (given[1].kind != Expression::Kind::constant ||
        (has_flags && given.back().kind != Expression::Kind::constant))
        return;
    try {
        const Regex regex(given[1].term.value, has_flags ? given.back().term.value : "");
        if (call.calls("REPLACE")) regex.check_replaceable();
    } catch (const Error& error) {
        throw QueryError(name, error.what());
    }
}

class ExpressionReader {
public:
    ExpressionReader(Reading& in, std::vector<Aggregate>* aggregates)
        : in_(in), aggregates_(aggregates) {}

    Expression expression() {
        const Reading::Nesting nesting(in_);
        return chain(Expression::Kind::either, "||", [this] {
            return chain(Expression::Kind::both, "&&", [this] { return comparison(); });
        });
    }

    Expression primary() {
        if (in_.take("(")) {
            Expression inner = expression();
            in_.expect(")");
            return inner;
        }
        if (in_.at(Token::Kind::variable)) return {Expression::Kind::variable, {}, in_.variable()};
        if (in_.at("(", 1) && (in_.at_iri() || in_.at(Token::Kind::word))) return call();
        if (auto constant = in_.constant())
            return {Expression::Kind::constant, std::move(*constant)};
        in_.expected("an expression");
    }

private:
    template <class Read>
    Expression chain(Expression::Kind kind, std::string_view symbol, const Read& read) {
        Expression first = read();
        if (!in_.at(symbol)) return first;
        Expression whole = combine(kind, nullptr, std::move(first));
        while (in_.take(symbol)) whole.arguments.push_back(read());
        return whole;
    }

    /// Operators that group to the left, so that each makes the tree deeper.
    template <class Read>
    Expression arithmetic(std::string_view one, std::string_view other, const Read& read) {
        Expression whole = read();
        std::optional<Reading::Nesting> nesting;
        while (in_.at(one) || in_.at(other)) {
            nesting ? nesting->deepen() : void(nesting.emplace(in_));
            const std::string& symbol = in_.next().text;
            whole = operation(symbol, std::move(whole), read());
        }
        return whole;
    }

    Expression sum() {
        return arithmetic("+", "-",
                          [this] { return arithmetic("*", "/", [this] { return unary(); }); });
    }

    Expression comparison() {
        Expression left = sum();
        for (const std::string_view symbol : {"=", "!=", "<", "<=", ">", ">="}) {
            if (in_.take(symbol)) return operation(symbol, std::move(left), sum());
        }
        const bool negated = in_.at("IN", 1) && in_.take("NOT");
        if (!in_.take("IN")) return left;
        Expression among{.kind = Expression::Kind::among, .arguments = list()};
        among.arguments.insert(among.arguments.begin(), std::move(left));
        return negated ? combine(Expression::Kind::negation, nullptr, std::move(among))
                       : std::move(among);
    }

    Expression unary() {
        if (in_.take("!")) return combine(Expression::Kind::negation, nullptr, primary());
        if ((!in_.at("-") && !in_.at("+")) || in_.peek(1).kind == Token::Kind::number)
            return primary();
        const std::string& sign = in_.next().text;
        return operation(sign, {Expression::Kind::constant, integer(0)}, primary());
    }

    Expressions list() {
        Expressions items;
        in_.expect("(");
        if (in_.take(")")) return items;
        do {
            items.push_back(expression());
        } while (in_.take(","));
        in_.expect(")");
        return items;
    }

    Expression aggregate(Aggregate::Kind kind) {
        const Token& name = in_.next();
        if (aggregates_ == nullptr) {
            throw QueryError(name, name.text +
                                       " can stand only in SELECT, HAVING and ORDER BY, and not "
                                       "within another aggregate");
        }
        in_.expect("(");
        Aggregate made{kind, in_.take("DISTINCT")};
        if (kind != Aggregate::Kind::count || !in_.take("*")) made.argument = read_expression(in_);
        if (kind == Aggregate::Kind::concatenation && in_.take(";")) {
            in_.expect("SEPARATOR");
            in_.expect("=");
            if (!in_.at(Token::Kind::string)) in_.expected("a string");
            made.separator = in_.next().text;
        }
        in_.expect(")");
        made.result = in_.unnamed_variable();
        aggregates_->push_back(std::move(made));
        return {Expression::Kind::variable, {}, aggregates_->back().result};
    }

    const Function& function() {
        const Token& token = in_.peek();
        std::string name;
        if (in_.at_iri()) {
            name = in_.iri();
            if (name.starts_with(xsd_namespace)) name.replace(0, xsd_namespace.size(), "xsd:");
        } else {
            name = in_.next().text;
        }
        if (const Function* found = find_function(name)) return *found;
        const std::string meant = nearest(name, function_names());
        throw QueryError(token,
                         fmt::format("the function {} is not supported; {}", name,
                                     meant.empty() ? "docs/reference/sparql.md lists those that are"
                                                   : fmt::format("did you mean {}?", meant)),
                         Fault::unsupported_operator);
    }

    Expression call() {
        const Token& name = in_.peek();
        for (const auto& [known, kind] : aggregate_names) {
            if (in_.at(known)) return aggregate(kind);
        }
        if (in_.take("BOUND")) {
            in_.expect("(");
            Expression bound{Expression::Kind::bound, {}, in_.variable()};
            in_.expect(")");
            return bound;
        }
        if (in_.take("COALESCE")) return {.kind = Expression::Kind::coalesce, .arguments = list()};
        if (in_.take("IF")) {
            Expression choice{.kind = Expression::Kind::choice, .arguments = list()};
            check_count(name, choice.arguments.size(), 3, 3);
            return choice;
        }
        Expression made{.kind = Expression::Kind::call, .function = &function()};
        made.arguments = list();
        check_count(name, made.arguments.size(), made.function->least, made.function->most);
        if (made.calls("REGEX") || made.calls("REPLACE")) in_.count_part();
        check_pattern(name, made);
        return made;
    }

    Reading& in_;
    std::vector<Aggregate>* aggregates_;
};

}  // namespace

Expression read_expression(Reading& in, std::vector<Aggregate>* aggregates) {
    return ExpressionReader(in, aggregates).expression();
}

Expression read_constraint(Reading& in, std::vector<Aggregate>* aggregates) {
    if (!in.at("(") && !in.at("(", 1) && !in.at(Token::Kind::variable))
        in.expected("an expression in brackets");
    return ExpressionReader(in, aggregates).primary();
}

}  // namespace latticegate::sparql
