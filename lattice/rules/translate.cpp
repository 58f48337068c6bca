#include "lattice/rules/translate.hpp"

#include <algorithm>
#include <map>
#include <tuple>

#include "lattice/rules/engine.hpp"

namespace latticegate::rules {
namespace {

/// A tree that is rebuilt from emitted paths. Whatever is emitted twice at one place is kept twice.
class Draft {
public:
    void put(std::span<const Label> path, const Value& value, bool listed) {
        const Label& label = path.front();
        const bool is_list = value.type() == Value::Type::list;
        Branch& branch = branch_named(label.name);
        branch.is_list |=
            label.spread || label.index > 0 || (path.size() == 1 && (listed || is_list));
        const bool spreads = label.spread || (is_list && path.size() == 1 && label.index == 0);
        if (!spreads) return put_at(branch, label.index, path.subspan(1), value, listed);
        std::int64_t index = label.index == 0 && path.size() > 1 ? 1 : label.index;
        for (const Value& item : is_list ? std::span(value.list()) : std::span(&value, 1)) {
            put_at(branch, index, path.subspan(1), item, false);
            if (index > 0) ++index;
        }
    }

    [[nodiscard]] Value finish() const {
        if (!value_.is_none()) return value_;
        Value::Tree tree;
        for (const Branch& branch : branches_) {
            Value::List items;
            for (const auto& [index, item] : branch.items) items.push_back(item->finish());
            const bool alone = items.size() == 1 && !branch.is_list;
            tree.emplace_back(branch.name, alone ? items.front() : Value(std::move(items)));
        }
        return Value(std::move(tree));
    }

private:
    static constexpr std::int64_t unnumbered = INT64_MAX;  // After every numbered item.

    struct Branch {
        std::string name;
        bool is_list = false;
        std::multimap<std::int64_t, std::unique_ptr<Draft>> items;
    };

    Branch& branch_named(const std::string& name) {
        const auto [place, added] = places_.emplace(name, branches_.size());
        if (added) branches_.push_back({name});
        return branches_[place->second];
    }

    static void put_at(Branch& branch, std::int64_t index, std::span<const Label> rest,
                       const Value& value, bool listed) {
        const std::int64_t key = index > 0 ? index : unnumbered;
        if (!rest.empty()) {
            auto [item, end] = branch.items.equal_range(key);
            while (item != end && !item->second->value_.is_none()) ++item;
            if (item == end) item = branch.items.emplace(key, std::make_unique<Draft>());
            return item->second->put(rest, value, listed);
        }
        Draft& item = *branch.items.emplace(key, std::make_unique<Draft>())->second;
        if (value.type() != Value::Type::tree) {
            item.value_ = value;
            return;
        }
        for (const auto& [name, child] : value.tree()) {  // So that other paths can add to it.
            const Label label{name};
            if (!child.is_none()) item.put({&label, 1}, child, false);
        }
    }

    Value value_;  // Of a leaf.
    std::vector<Branch> branches_;
    std::map<std::string, std::size_t> places_;
};

struct Fired {
    const Matching* matching;
    std::vector<Emission> emissions;

    /// The order of the source, then that of the rules; what has no source comes last.
    [[nodiscard]] auto place() const {
        const auto& runs = matching->terminals;
        return std::tuple(runs.empty() ? UINT32_MAX : runs[0].first, matching);
    }
};

bool same_constraint(const Emission& a, const Emission& b) {
    return a.value == b.value && std::equal(a.path.begin(), a.path.end(), b.path.begin(),
                                            b.path.end(), [](const Label& x, const Label& y) {
                                                return x.name == y.name && x.index == y.index;
                                            });
}

/// Equal matchings that emit the same constraint state one fact, not two.
bool repeats(const Emission& emission, std::span<const Fired> earlier, const Fired& current) {
    for (auto other = earlier.rbegin(); other != earlier.rend(); ++other) {
        if (std::get<0>(other->place()) != std::get<0>(current.place())) break;
        if (other->matching->terminals != current.matching->terminals) continue;
        for (const Emission& made : other->emissions) {
            if (same_constraint(made, emission)) return true;
        }
    }
    return false;
}

}  // namespace

Translated translate(const RuleSet& set, const Value& source) {
    const Facts facts(source);
    Effort effort;
    constexpr std::int64_t instructions_for_each_terminal = 10000;
    effort.allowance.instructions += instructions_for_each_terminal * facts.terminal_count();
    std::vector<Matching> matchings;
    for (const Rule& rule : set.rules) find_matchings(rule, facts, effort, matchings);
    std::vector<Fired> fired;
    std::vector<bool> taken(facts.terminal_count());
    fire(matchings, facts, effort, [&](const Matching& matching, const Emissions& emissions) {
        fired.push_back({&matching, emissions.front()});
        for (const Run run : matching.terminals) {
            std::fill(taken.begin() + run.first, taken.begin() + run.end, true);
        }
        return true;
    });
    std::sort(fired.begin(), fired.end(),
              [](const Fired& a, const Fired& b) { return a.place() < b.place(); });
    Draft draft;
    for (std::size_t i = 0; i < fired.size(); ++i) {
        for (const Emission& emission : fired[i].emissions) {
            if (repeats(emission, {fired.data(), i}, fired[i])) continue;
            draft.put(emission.path, emission.value, emission.listed);
        }
    }
    return {draft.finish(), std::move(effort.warnings), facts.paths_except(taken), effort.capped};
}

}  // namespace latticegate::rules
