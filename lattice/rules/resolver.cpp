#include "lattice/rules/resolver.hpp"

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "base/did_you_mean.hpp"

namespace latticegate::rules {
namespace {

using Kind = Expression::Kind;
using Names = std::set<std::string>;

/// As numbers if both are, else as text.
int compare(const Value& a, const Value& b) {
    if (!a.is_scalar() || !b.is_scalar())
        throw FunctionError("only text and numbers have an order");
    const auto x = a.as_number(), y = b.as_number();
    if (x && y) return *x < *y ? -1 : static_cast<int>(*x > *y);
    return a.as_text().compare(b.as_text());
}

const std::vector<Function>& comparisons() {
    const auto make = [](const char* name, bool (*holds)(const Value&, const Value&)) {
        return Function{name, 2, 2, 1, false, [holds](Arguments given, Allowance&) {
                            const bool known = !given[0].is_none() && !given[1].is_none();
                            return Results{Value(known && holds(given[0], given[1]))};
                        }};
    };
    static const std::vector<Function> all{
        make("=", [](const Value& a, const Value& b) { return a == b; }),
        make("==", [](const Value& a, const Value& b) { return a == b; }),
        make("!=", [](const Value& a, const Value& b) { return !(a == b); }),
        make("<", [](const Value& a, const Value& b) { return compare(a, b) < 0; }),
        make("<=", [](const Value& a, const Value& b) { return compare(a, b) <= 0; }),
        make(">", [](const Value& a, const Value& b) { return compare(a, b) > 0; }),
        make(">=", [](const Value& a, const Value& b) { return compare(a, b) >= 0; })};
    return all;
}

template <class Map>
std::vector<std::string> keys_of(const Map& map) {
    std::vector<std::string> keys;
    keys.reserve(map.size());
    for (const auto& entry : map) keys.push_back(entry.first);
    return keys;
}

bool needs_only(const Expression& expression, const Names& bound) {
    if (expression.kind == Kind::variable) return bound.contains(expression.name);
    return std::all_of(expression.arguments.begin(), expression.arguments.end(),
                       [&](const Expression& argument) { return needs_only(argument, bound); });
}

class Resolver {
public:
    Resolver(Rule& rule, const Definitions& definitions, const LoadOptions& options,
             Problems& problems)
        : rule_(rule), definitions_(definitions), options_(options), problems_(problems) {}

    void run() {
        order_head();
        for (Statement& statement : rule_.tail) resolve_statement(statement);
        for (auto& conjunction : rule_.emissions) {
            for (Constraint& emission : conjunction) resolve_constraint(emission, false);
        }
        if (rule_.emissions.size() > 1 && options_.purpose != Purpose::queries) {
            complain(rule_.emissions[1][0].path[0].name.place,
                     "\"or\" joins emissions only in rules for queries; use \"and\"");
        }
    }

private:
    void complain(Place place, const std::string& message) {
        problems_.push_back({rule_.file, place.line, message, place.column});
    }

    /// Each test runs as soon as its variables are bound, and each absence after all patterns.
    void order_head() {
        std::vector<Premise> patterns, tests, absences;
        for (Premise& premise : rule_.head) {
            const bool is_test = premise.kind >= Premise::Kind::test;
            (is_test                                  ? tests
             : premise.kind == Premise::Kind::pattern ? patterns
                                                      : absences)
                .push_back(std::move(premise));
        }
        rule_.head.clear();
        rule_.patterns = patterns.size();
        for (std::size_t next = 0; next <= patterns.size(); ++next) {
            for (auto test = tests.begin(); test != tests.end();) {
                if (next < patterns.size() && !needs_only(test->test, bound_)) {
                    ++test;
                    continue;
                }
                use(test->test);
                rule_.head.push_back(std::move(*test));
                test = tests.erase(test);
            }
            if (next == patterns.size()) break;
            resolve_constraint(patterns[next].pattern, true);
            const Expression& name = patterns[next].pattern.path[0].name;
            if (name.kind == Kind::constant) rule_.names |= name_bit(name.constant.text());
            rule_.head.push_back(std::move(patterns[next]));
        }
        const Names bound_by_patterns = bound_;
        for (Premise& absence : absences) {
            resolve_constraint(absence.pattern, true);
            rule_.head.push_back(std::move(absence));
            bound_ = bound_by_patterns;  // What is absent binds nothing.
        }
    }

    void bind(Expression& variable) {
        const auto [entry, added] = slots_.emplace(variable.name, rule_.slots);
        const bool fresh = added || variable.name == "_";
        variable.slot = fresh ? rule_.slots++ : entry->second;
        if (variable.name != "_") bound_.insert(variable.name);
    }

    void match(Expression& part) {
        if (part.kind == Kind::variable) return bind(part);
        if (part.kind == Kind::call) {
            return complain(part.place,
                            "a pattern cannot call a function; bind a variable, and "
                            "compare it in a condition");
        }
        use(part);
    }

    void use(Expression& expression) {
        if (expression.kind == Kind::call) return use_call(expression);
        if (expression.name.empty()) return;
        if (expression.kind == Kind::constant) {
            const auto table = definitions_.tables.find(expression.name);
            if (table != definitions_.tables.end()) {
                expression.constant = table->second;
                return;
            }
            const std::string near = nearest(expression.name, keys_of(definitions_.tables));
            return complain(expression.place,
                            fmt::format("\"{}\" is no table; {}", expression.name,
                                        near.empty() ? "text needs quotes, and a variable a capital"
                                                     : "did you mean \"" + near + "\"?"));
        }
        if (bound_.contains(expression.name)) {
            expression.slot = slots_.at(expression.name);
            return;
        }
        complain(expression.place,
                 fmt::format("the variable {} is not bound by a pattern or an earlier statement{}",
                             expression.name,
                             suggestion(expression.name, {bound_.begin(), bound_.end()})));
    }

    void use_call(Expression& call) {
        const std::size_t known_problems = problems_.size();
        for (Expression& argument : call.arguments) use(argument);
        for (const Function& comparison : comparisons()) {
            if (comparison.name == call.name) call.function = &comparison;
        }
        const auto defined = definitions_.functions.find(call.name);
        if (defined != definitions_.functions.end()) call.function = defined->second;
        if (call.function == nullptr) {
            const std::string near = nearest(call.name, keys_of(definitions_.functions));
            return complain(
                call.place,
                fmt::format("unknown function \"{}\"; {}", call.name,
                            near.empty()
                                ? "define it in a Lua file, and name that with use \"FILE.lua\""
                                : "did you mean \"" + near + "\"?"));
        }
        const Function& function = *call.function;
        const std::size_t count = call.arguments.size();
        if (count < function.least || count > function.most) {
            const std::size_t limit = count < function.least ? function.least : function.most;
            const char* side = count < function.least ? "at least " : "at most ";
            return complain(call.place,
                            fmt::format("{}() takes {}{} argument{}, and is given {}", call.name,
                                        function.least == function.most ? "" : side, limit,
                                        limit == 1 ? "" : "s", count));
        }
        if (!function.check || problems_.size() > known_problems) return;
        std::vector<Value> literals;
        literals.reserve(count);
        for (const Expression& argument : call.arguments) literals.push_back(argument.constant);
        try {
            function.check(literals);
        } catch (const FunctionError& error) {
            complain(call.place, fmt::format("{}(): {}", call.name, error.what()));
        }
    }

    void resolve_statement(Statement& statement) {
        Expression& source = statement.source;
        use(source);
        std::size_t results = source.kind == Kind::call ? SIZE_MAX : 1;
        if (source.function != nullptr) results = source.function->most_results;
        if (statement.targets.size() > results) {
            complain(source.place, fmt::format("this gives {} value{} for {} variables", results,
                                               results == 1 ? "" : "s", statement.targets.size()));
        }
        for (Expression& target : statement.targets) {
            if (bound_.contains(target.name)) {
                complain(target.place, fmt::format("the variable {} is already bound; give this "
                                                   "value a name of its own",
                                                   target.name));
            }
            bind(target);
        }
    }

    void resolve_constraint(Constraint& constraint, bool is_pattern) {
        const auto resolve_part = [&](Expression& part) { is_pattern ? match(part) : use(part); };
        for (Step& step : constraint.path) {
            if (step.name.kind == Kind::variable) resolve_part(step.name);
            for (Expression* bound : {&step.first, &step.last}) {
                const Value& index = bound->constant;
                if (!index.is_none() &&
                    (index.type() != Value::Type::integer || index.integer() < 1)) {
                    complain(bound->place, "an index is a whole number, from 1");
                }
                resolve_part(*bound);
            }
        }
        if (constraint.relation.constant == Value("!=")) {
            complain(constraint.relation.place,
                     "\"!=\" is no relation; compare a variable in a condition");
        }
        if (constraint.relation.constant == Value("all")) constraint.relation.constant = "=";
        resolve_part(constraint.relation);
        resolve_part(constraint.value);
        if (options_.purpose == Purpose::queries ||
            (options_.purpose == Purpose::crosswalk && !is_pattern)) {
            resolve_attribute(constraint.path, is_pattern);
        }
    }

    void resolve_attribute(std::vector<Step>& path, bool is_pattern) {
        Step& step = path.front();
        const bool for_queries = options_.purpose == Purpose::queries;
        if (for_queries && !is_pattern && path.back().index != Step::Index::none) {
            return complain(step.name.place, "an emitted condition has no index");
        }
        if (step.name.kind == Kind::variable && path.size() == 1) return;
        std::string name;
        for (const Step& label : path) {  // A CQL name such as dc.title reads as a path.
            name += name.empty() ? "" : ".";
            name +=
                label.name.kind == Kind::variable ? label.name.name : label.name.constant.text();
        }
        const bool may_be_native = for_queries && !is_pattern;
        if (may_be_native && step.quoted && path.size() == 1) {
            const std::string fault = options_.check_field ? options_.check_field(name) : "";
            if (!fault.empty()) complain(step.name.place, fault);
            return;
        }
        const lattice::Lattice& lattice = *options_.lattice;
        auto id = lattice.find(name);
        if (!id && !for_queries) id = lattice.find_any(name);
        if (!id) {
            const bool guessable = !nearest(name, lattice.names()).empty();
            return complain(step.name.place, fmt::format("unknown attribute \"{}\"{}", name,
                                                         may_be_native && !guessable
                                                             ? "; put a native field in quotes"
                                                             : suggestion(name, lattice.names())));
        }
        path.back().name = {.constant = lattice[*id].name, .place = step.name.place};
        path.erase(path.begin(), path.end() - 1);
    }

    Rule& rule_;
    const Definitions& definitions_;
    const LoadOptions& options_;
    Problems& problems_;
    std::map<std::string, std::size_t> slots_;
    Names bound_;
};

}  // namespace

bool is_comparison(const Function& function) {
    return std::any_of(comparisons().begin(), comparisons().end(),
                       [&](const Function& comparison) { return &comparison == &function; });
}

void resolve(Rule& rule, const Definitions& definitions, const LoadOptions& options,
             Problems& problems) {
    Resolver(rule, definitions, options, problems).run();
}

}  // namespace latticegate::rules
