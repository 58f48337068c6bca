#include "lattice/rules/facts.hpp"

#include <algorithm>
#include <unordered_set>

namespace latticegate::rules {

Facts::Facts(const Value& tree) : facts_{{.value = &tree}} {
    std::uint32_t terminals = 0;
    expand(0, terminals);
    for (const Fact& fact : children(root())) names_ |= name_bit(fact.name);
}

Facts::Facts(std::vector<Fact> conditions) : facts_(std::move(conditions)), are_conditions_(true) {
    const auto count = static_cast<std::uint32_t>(facts_.size());
    for (std::uint32_t i = 0; i < count; ++i) facts_[i].terminals = {i, i + 1};
    for (const Fact& fact : facts_) names_ |= name_bit(fact.name);
    std::sort(facts_.begin(), facts_.end(), [](const Fact& a, const Fact& b) {
        return a.name != b.name ? a.name < b.name : a.terminals.first < b.terminals.first;
    });
    facts_.insert(facts_.begin(), {.terminals = {0, count}, .children = {1, count + 1}});
}

void Facts::expand(std::size_t index, std::uint32_t& terminals) {
    const auto size = [this] { return static_cast<std::uint32_t>(facts_.size()); };
    const std::uint32_t first_child = size(), first_terminal = terminals;
    if (const Value& value = *facts_[index].value; value.type() == Value::Type::tree) {
        for (const auto& [name, child] : value.tree()) {
            const bool listed = child.type() == Value::Type::list;
            for (const Value& item : listed ? std::span(child.list()) : std::span(&child, 1)) {
                if (!item.is_none())
                    facts_.push_back({.name = name, .value = &item, .listed = listed});
            }
        }
    }
    const Run children{first_child, size()};
    for (std::uint32_t child = children.first; child < children.end; ++child)
        expand(child, terminals);
    if (children.first == children.end && index > 0) ++terminals;
    facts_[index].children = children;
    facts_[index].terminals = {first_terminal, terminals};
}

std::vector<std::string> Facts::paths_except(const std::vector<bool>& marked) const {
    std::vector<std::string> paths;
    std::unordered_set<std::string> seen;
    const auto visit = [&](const auto& self, const Fact& parent,
                           const std::string& prefix) -> void {
        for (const Fact& fact : children(parent)) {
            const std::string path = prefix + std::string(fact.name);
            if (!children(fact).empty()) {
                self(self, fact, path + '.');
            } else if (!marked[fact.terminals.first] && seen.insert(path).second) {
                paths.push_back(path);
            }
        }
    };
    visit(visit, root(), "");
    return paths;
}

}  // namespace latticegate::rules
