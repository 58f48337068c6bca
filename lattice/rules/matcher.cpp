#include "lattice/rules/matcher.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "lattice/rules/evaluator.hpp"
#include "lattice/rules/resolver.hpp"

namespace latticegate::rules {
namespace {

constexpr std::size_t most_warnings = 20;
constexpr std::size_t most_query_matchings = 256;
constexpr std::size_t most_data_matchings = 10000;  // And four more for each terminal.
constexpr std::size_t steps_for_each_matching = 200;

struct Exploded {};

/// A callable that outlives the call to which it is passed. Unlike std::function, it never
/// allocates.
template <class... Parameters>
class Callback {
public:
    template <class Callable>
    Callback(const Callable& callable)
        : object_(&callable), call_([](const void* object, Parameters... given) {
              (*static_cast<const Callable*>(object))(given...);
          }) {}
    void operator()(Parameters... given) const { call_(object_, given...); }

private:
    const void* object_;
    void (*call_)(const void*, Parameters...);
};

/// Where a path leads: one fact, or for a path with a range, a list made of several.
struct Reached {
    const Value& value;
    std::span<const Fact* const> facts;
    bool item = false;  // One of several that a path without an index stands for in turn.
};

std::span<const Fact> next_of_one_name(std::span<const Fact> facts) {
    std::size_t count = 1;
    while (count < facts.size() && facts[count].name == facts[0].name) ++count;
    return facts.first(count);
}

class Matcher {
public:
    Matcher(const Rule& rule, const Facts& facts, Effort& effort, std::vector<Matching>& out,
            bool ignore_absences)
        : rule_(rule),
          facts_(facts),
          effort_(effort),
          out_(out),
          ignore_absences_(ignore_absences),
          slots_(rule.slots),
          room_(facts.are_conditions()
                    ? most_query_matchings
                    : most_data_matchings + 4 * std::size_t{facts.terminal_count()}),
          steps_(room_ * steps_for_each_matching) {}

    void from(std::size_t index) {
        if (index == rule_.head.size()) return record();
        const Premise& premise = rule_.head[index];
        if (premise.kind == Premise::Kind::pattern) return take(premise.pattern, index);
        if (premise.kind >= Premise::Kind::test ? passes(premise) : is_absent(premise))
            from(index + 1);
    }

private:
    void spend(std::size_t steps = 1) {
        if (steps_ < steps) throw Exploded{};
        steps_ -= steps;
    }

    [[nodiscard]] bool same(const Value& a, const Value& b) const {
        const bool terms =
            facts_.are_conditions() && a.type() == Value::Type::text && b.type() == a.type();
        return a == b || (terms && equal_ignoring_case(a.text(), b.text()));
    }

    /// What a constant or variable stands for so far; none if it is open.
    [[nodiscard]] const Value& known(const Expression& part) const {
        return part.kind == Expression::Kind::variable ? slots_[part.slot] : part.constant;
    }

    void unify(const Expression& part, const Value& value, Callback<> then) {
        if (part.is_absent()) return then();
        if (!known(part).is_none()) {
            if (same(known(part), value)) then();
            return;
        }
        slots_[part.slot] = value;
        then();
        slots_[part.slot] = {};
    }

    bool passes(const Premise& premise) {
        try {
            const Evaluator evaluator{slots_, effort_.allowance, facts_.are_conditions()};
            return evaluator.one(premise.test).is_true() == (premise.kind == Premise::Kind::test);
        } catch (const MaskedTerm&) {
            return false;
        } catch (const FunctionError& error) {
            effort_.warn(rule_, error.what());
            return false;
        }
    }

    /// Lets "K <= 3" refuse a range before its list is built.
    bool comparisons_allow() {
        return std::all_of(rule_.head.begin(), rule_.head.end(), [this](const Premise& premise) {
            const auto& sides = premise.test.arguments;
            return premise.kind < Premise::Kind::test || !is_comparison(*premise.test.function) ||
                   known(sides[0]).is_none() || known(sides[1]).is_none() || passes(premise);
        });
    }

    [[nodiscard]] bool is_taken(const Reached& reached) const {
        return reached.facts.size() == 1 && contains(taken_, reached.facts[0]);
    }

    void take(const Constraint& pattern, std::size_t index) {
        match(pattern, [&](const Reached& reached, bool loose) {
            if (is_taken(reached)) return;
            const bool listed = reached.item && pattern.value.kind == Expression::Kind::variable;
            taken_.insert(taken_.end(), reached.facts.begin(), reached.facts.end());
            if (listed) listed_.push_back(pattern.value.slot);
            const bool was_loose = loose_;
            loose_ |= loose;
            from(index + 1);
            loose_ = was_loose;
            if (listed) listed_.pop_back();
            taken_.resize(taken_.size() - reached.facts.size());
        });
    }

    bool is_absent(const Premise& premise) {
        if (ignore_absences_) return true;
        bool found = false;
        const auto note = [&](const Reached& reached, bool /*loose*/) {
            found |= premise.kind == Premise::Kind::absent || !is_taken(reached);
        };
        match(premise.pattern, note, true);
        return !found;
    }

    /// A pattern without a relation takes "=", and loosely what is narrower; in an absence, any.
    void match(const Constraint& pattern, Callback<const Reached&, bool> then,
               bool in_absence = false) {
        walk(facts_.root(), pattern.path, [&](const Reached& reached) {
            const Value& wanted = known(pattern.relation);
            bool loose = false;
            for (const Fact* fact : reached.facts) {
                const std::string_view relation = fact->relation;
                if (relation == unmatched_relation && !in_absence) return;
                const bool narrower = relation == "adj" || relation == "==";
                loose |= fact->anchored || (pattern.relation.is_absent() && narrower);
                if (pattern.relation.is_absent() && relation != "=" && !narrower && !in_absence)
                    return;
                if (wanted.is_none()) continue;
                const std::string text = wanted.as_text();
                const bool alike =
                    fact->one_word && relation == "=" && (text == "adj" || text == "any");
                if (text != relation && !alike) return;
            }
            const auto bind_value = [&] {
                unify(pattern.value, reached.value, [&] { then(reached, loose); });
            };
            if (pattern.relation.is_absent() || !wanted.is_none()) return bind_value();
            unify(pattern.relation, std::string(reached.facts[0]->relation), bind_value);
        });
    }

    void walk(const Fact& parent, std::span<const Step> path, Callback<const Reached&> then) {
        const Step& step = path.front();
        for (std::span<const Fact> rest = facts_.children(parent); !rest.empty();) {
            const std::span<const Fact> list = next_of_one_name(rest);
            rest = rest.subspan(list.size());
            spend();
            const auto follow = [&] {
                if (step.index == Step::Index::range) return walk_ranges(list, path, then);
                const auto [first, end] = positions(step.first, list.size(), 1, list.size());
                for (std::size_t i = first; i < end; ++i) {
                    unify(step.first, static_cast<std::int64_t>(i),
                          [&] { descend(list[i - 1], path, then); });
                }
            };
            if (step.name.kind == Expression::Kind::variable) {
                unify(step.name, std::string(list[0].name), follow);
            } else if (step.name.constant.text() == list[0].name) {
                follow();
            }
        }
    }

    /// The positions that an index can stand for, from 1: its own, or else `least` to `most`.
    [[nodiscard]] std::pair<std::size_t, std::size_t> positions(const Expression& index,
                                                                std::size_t size, std::size_t least,
                                                                std::size_t most) const {
        if (known(index).is_none()) return {least, most + 1};
        const double position = known(index).as_number().value_or(0);
        if (position < static_cast<double>(least) || position > static_cast<double>(size))
            return {0, 0};
        return {static_cast<std::size_t>(position), static_cast<std::size_t>(position) + 1};
    }

    void descend(const Fact& fact, std::span<const Step> path, Callback<const Reached&> then) {
        spend();
        if (path.size() > 1) return walk(fact, path.subspan(1), then);
        // An XML element with nothing but attributes beside its text stands for that text.
        const Fact* reached = &fact;
        const auto is_content = [](const Fact& child) { return !child.name.starts_with('@'); };
        const std::span<const Fact> inside = facts_.children(fact);
        const auto content = std::find_if(inside.begin(), inside.end(), is_content);
        if (content != inside.end() && content->name == "#text" &&
            std::none_of(content + 1, inside.end(), is_content)) {
            reached = &*content;
        }
        then({*reached->value, {&reached, 1}, fact.listed && path[0].index == Step::Index::none});
    }

    void walk_ranges(std::span<const Fact> list, std::span<const Step> path,
                     Callback<const Reached&> then) {
        const Step& step = path.front();
        const std::size_t size = list.size();
        const auto [first, first_end] =
            positions(step.first, size, 1, step.first.is_absent() ? 1 : size);
        for (std::size_t from = first; from < first_end; ++from) {
            unify(step.first, static_cast<std::int64_t>(from), [&] {
                // A number past the end of the list stands for its end.
                const bool to_end = step.last.kind == Expression::Kind::constant &&
                                    step.last.constant.as_number().value_or(size) >= size;
                if (to_end) return gather(list.subspan(from - 1), path, then);
                const auto [last, last_end] = positions(step.last, size, from, size);
                for (std::size_t to = last; to < last_end; ++to) {
                    spend();
                    unify(step.last, static_cast<std::int64_t>(to), [&] {
                        if (comparisons_allow())
                            gather(list.subspan(from - 1, to - from + 1), path, then);
                    });
                }
            });
        }
    }

    /// Makes one list for each way of binding the variables in the rest of the path.
    void gather(std::span<const Fact> items, std::span<const Step> path,
                Callback<const Reached&> then) {
        struct Group {
            std::vector<Value> slots;
            Value::List values;
            std::vector<const Fact*> facts;
        };
        std::vector<Group> groups;
        for (const Fact& item : items) {
            descend(item, path, [&](const Reached& reached) {
                spend(groups.size());
                auto group = std::find_if(groups.begin(), groups.end(),
                                          [&](const Group& g) { return g.slots == slots_; });
                if (group == groups.end()) group = groups.insert(group, {slots_});
                group->values.push_back(reached.value);
                group->facts.insert(group->facts.end(), reached.facts.begin(), reached.facts.end());
            });
        }
        for (Group& group : groups) {
            slots_.swap(group.slots);
            then({Value(std::move(group.values)), group.facts});
            slots_.swap(group.slots);
        }
    }

    void record() {
        if (room_-- == 0) throw Exploded{};
        spend(taken_.size());
        Matching matching{.rule = &rule_, .slots = slots_, .listed = listed_, .loose = loose_};
        std::vector<Run>& runs = matching.terminals;
        runs.reserve(taken_.size());
        for (const Fact* fact : taken_) runs.push_back(fact->terminals);
        std::sort(runs.begin(), runs.end(), [](Run a, Run b) { return a.first < b.first; });
        std::size_t kept = 0;
        for (const Run run : runs) {
            if (kept > 0 && run.first <= runs[kept - 1].end) {
                runs[kept - 1].end = std::max(runs[kept - 1].end, run.end);
            } else {
                runs[kept++] = run;
            }
        }
        runs.resize(kept);
        for (const Run run : runs) matching.size += run.end - run.first;
        out_.push_back(std::move(matching));
    }

    const Rule& rule_;
    const Facts& facts_;
    Effort& effort_;
    std::vector<Matching>& out_;
    bool ignore_absences_;
    std::vector<Value> slots_;
    std::vector<const Fact*> taken_;
    std::vector<std::size_t> listed_;
    bool loose_ = false;
    std::size_t room_, steps_;
};

}  // namespace

void Effort::warn(const Rule& rule, std::string_view what) {
    if (warnings.size() > most_warnings) return;
    std::string warning = fmt::format("rule \"{}\" is not applied: {}", rule.name, what);
    if (contains(warnings, warning)) return;
    warnings.push_back(warnings.size() < most_warnings ? std::move(warning)
                                                       : "and more such warnings");
}

void find_matchings(const Rule& rule, const Facts& facts, Effort& effort,
                    std::vector<Matching>& out, bool ignore_absences) {
    if ((rule.names & ~facts.names()) != 0) return;
    const std::size_t before = out.size();
    try {
        Matcher(rule, facts, effort, out, ignore_absences).from(0);
    } catch (const Exploded&) {
        out.resize(before);
        if (ignore_absences) return;
        effort.capped = true;
        effort.warn(rule, "it has too many ways to match; make its patterns more specific");
    }
}

}  // namespace latticegate::rules
