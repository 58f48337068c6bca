// What rules are matched against: a tree of data, or the conditions of one conjunction.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lattice/rules/rule.hpp"

namespace latticegate::rules {

/// Terminal constraints are numbered in document order, so those of a subtree are one run.
struct Run {
    std::uint32_t first = 0, end = 0;

    bool operator==(const Run&) const = default;
};

/// The relation of a condition that no pattern takes, though `not [...]` sees it.
inline constexpr std::string_view unmatched_relation = "~";

struct Fact {
    std::string_view name;
    const Value* value = nullptr;
    std::string_view relation = "=";
    bool one_word = false;  // Then "=", "any" and "adj" all mean the same.
    bool anchored = false;  // It says more than its relation and value do.
    bool listed = false;    // It is an item of a list.
    Run terminals;          // The flattening function of the paper.
    Run children;           // Facts of one name are next to each other.
};

/// Points into the values that it is made from, which must outlive it.
class Facts {
public:
    explicit Facts(const Value& tree);
    /// Each condition is one terminal, numbered by its place in `conditions`.
    explicit Facts(std::vector<Fact> conditions);

    [[nodiscard]] bool are_conditions() const { return are_conditions_; }
    [[nodiscard]] const Fact& root() const { return facts_.front(); }
    [[nodiscard]] std::span<const Fact> children(const Fact& fact) const {
        return {facts_.data() + fact.children.first, facts_.data() + fact.children.end};
    }
    [[nodiscard]] std::uint32_t terminal_count() const { return root().terminals.end; }
    /// name_bit() of each name below the root.
    [[nodiscard]] std::uint64_t names() const { return names_; }
    /// The paths, without indexes, of the terminals that are not marked; each once.
    [[nodiscard]] std::vector<std::string> paths_except(const std::vector<bool>& marked) const;

private:
    void expand(std::size_t index, std::uint32_t& terminals);

    std::vector<Fact> facts_;
    std::uint64_t names_ = 0;
    bool are_conditions_ = false;
};

}  // namespace latticegate::rules
