#include "lattice/rules/engine.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/lists.hpp"
#include "lattice/rules/evaluator.hpp"

namespace latticegate::rules {
namespace {

using Kind = Expression::Kind;

bool includes(const Matching& larger, const Matching& smaller) {
    auto outer = larger.terminals.begin();
    for (const Run run : smaller.terminals) {
        while (outer != larger.terminals.end() && outer->end < run.end) ++outer;
        if (outer == larger.terminals.end() || outer->first > run.first) return false;
    }
    return true;
}

/// Runs the tail of one matching.
class Emitter {
public:
    Emitter(Matching& matching, Effort& effort, bool terms)
        : matching_(matching), evaluator_{matching.slots, effort.allowance, terms} {}

    Emissions run() {
        for (const Statement& statement : matching_.rule->tail) {
            Results results = evaluator_.all(statement.source);
            results.resize(statement.targets.size());
            for (std::size_t i = 0; i < results.size(); ++i) {
                matching_.slots[statement.targets[i].slot] = std::move(results[i]);
            }
        }
        Emissions emissions;
        for (const auto& conjunction : matching_.rule->emissions) {
            auto& emitted = emissions.emplace_back();
            for (const Constraint& constraint : conjunction) emitted.push_back(emit(constraint));
        }
        return emissions;
    }

private:
    [[nodiscard]] Emission emit(const Constraint& constraint) const {
        Emission emission{.quoted = constraint.path[0].quoted, .value = required(constraint.value)};
        for (const Step& step : constraint.path) {
            Label label{required(step.name).as_text(), index(step.first),
                        step.index == Step::Index::range};
            if (label.name.empty()) throw FunctionError(step.name.name + " is no name");
            emission.path.push_back(std::move(label));
        }
        if (!constraint.relation.is_absent())
            emission.relation = required(constraint.relation).as_text();
        emission.listed = constraint.value.kind == Kind::variable &&
                          contains(matching_.listed, constraint.value.slot);
        return emission;
    }

    [[nodiscard]] std::int64_t index(const Expression& expression) const {
        if (expression.is_absent()) return 0;
        constexpr double last_index = 1e9;
        const double position = required(expression).as_number().value_or(0);
        if (position < 1 || position > last_index)
            throw FunctionError(expression.name + " is no index from 1");
        return static_cast<std::int64_t>(position);
    }

    [[nodiscard]] Value required(const Expression& expression) const {
        Value value = evaluator_.one(expression);
        if (value.is_none()) throw FunctionError(why_none(expression));
        return value;
    }

    /// Names the call that gave no value, and what it was given.
    [[nodiscard]] std::string why_none(const Expression& expression) const {
        for (const Statement& statement : matching_.rule->tail) {
            for (const Expression& target : statement.targets) {
                if (expression.kind == Kind::variable && target.slot == expression.slot) {
                    return why_none(statement.source);
                }
            }
        }
        constexpr std::size_t longest_shown = 80;
        for (const Expression& argument : expression.arguments) {
            if (argument.kind != Kind::variable) continue;
            const Value& given = matching_.slots[argument.slot];
            if (given.is_none()) return why_none(argument);
            if (given.is_scalar() && given.as_text().size() <= longest_shown) {
                return fmt::format("{}() gave no value for \"{}\"", expression.name,
                                   given.as_text());
            }
        }
        return expression.name + "() gave no value";
    }

    Matching& matching_;
    Evaluator evaluator_;
};

}  // namespace

void fire(std::vector<Matching>& matchings, const Facts& facts, Effort& effort,
          const Accept& accept) {
    std::vector<Matching*> order;
    order.reserve(matchings.size());
    for (Matching& matching : matchings) order.push_back(&matching);
    std::sort(order.begin(), order.end(), [](const Matching* a, const Matching* b) {
        return a->size != b->size ? a->size > b->size : a < b;
    });
    // For each terminal, the matchings that stand and hold it. One of a single terminal is in no
    // list, since it can suppress nothing.
    std::vector<std::vector<const Matching*>> holders;
    for (Matching* matching : order) {
        if (matching->size > 0 && !holders.empty()) {
            const auto& rivals = holders[matching->terminals[0].first];
            const bool suppressed =
                std::any_of(rivals.begin(), rivals.end(), [&](const Matching* rival) {
                    return rival->size > matching->size && includes(*rival, *matching);
                });
            if (suppressed) continue;
        }
        try {
            if (!accept(*matching, Emitter(*matching, effort, facts.are_conditions()).run()))
                continue;
        } catch (const FunctionError& error) {
            effort.warn(*matching->rule, error.what());
            continue;
        }
        if (matching->size <= order.back()->size || matching->size < 2) continue;
        holders.resize(facts.terminal_count());
        for (const Run run : matching->terminals) {
            for (std::uint32_t terminal = run.first; terminal < run.end; ++terminal) {
                holders[terminal].push_back(matching);
            }
        }
    }
}

}  // namespace latticegate::rules
