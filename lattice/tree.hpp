// A Boolean tree as a cheap value, in which "everything" and "nothing" simplify away.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "base/lists.hpp"

namespace latticegate::lattice {

enum class Op : std::uint8_t { everything, nothing, leaf, all_of, any_of, but_not };

/// Immutable; copies share their nodes. all_of and any_of have two or more distinct children, none
/// of their own kind. but_not has two, and only its left one can be `everything`.
template <class Leaf>
class Tree {
public:
    Tree() = default;  // Everything.
    explicit Tree(Leaf leaf) : Tree(Op::leaf, std::move(leaf), {}) {}

    [[nodiscard]] static Tree everything() { return {}; }
    [[nodiscard]] static Tree nothing() {
        Tree tree;
        tree.op_ = Op::nothing;
        return tree;
    }
    [[nodiscard]] static Tree all_of(const std::vector<Tree>& parts) {
        return combine(Op::all_of, parts, everything(), nothing());
    }
    [[nodiscard]] static Tree any_of(const std::vector<Tree>& parts) {
        return combine(Op::any_of, parts, nothing(), everything());
    }
    [[nodiscard]] static Tree but_not(const Tree& kept, const Tree& removed) {
        if (kept.is_nothing() || removed.is_everything()) return nothing();
        if (removed.is_nothing()) return kept;
        // A chain of NOTs stays one level deep.
        if (kept.op() == Op::but_not) {
            return but_not(kept.left(), any_of({kept.right(), removed}));
        }
        return Tree(Op::but_not, std::nullopt, {kept, removed});
    }

    /// The same as a chain of NOTs, for a database that has no OR.
    [[nodiscard]] static Tree but_none_of(Tree kept, const std::vector<Tree>& removed) {
        for (const Tree& one : removed) kept = Tree(Op::but_not, std::nullopt, {kept, one});
        return kept;
    }

    [[nodiscard]] Op op() const { return op_; }
    [[nodiscard]] bool is_everything() const { return op_ == Op::everything; }
    [[nodiscard]] bool is_nothing() const { return op_ == Op::nothing; }
    [[nodiscard]] const Leaf& leaf() const { return node_->leaf.value(); }
    [[nodiscard]] const std::vector<Tree>& children() const {
        static const std::vector<Tree> none;
        return node_ ? node_->children : none;
    }
    [[nodiscard]] const Tree& left() const { return children().front(); }
    [[nodiscard]] const Tree& right() const { return children().back(); }

    /// Visits the leaves from left to right.
    template <class Visit>
    void for_each_leaf(const Visit& visit) const {
        if (op_ == Op::leaf) visit(leaf());
        for (const Tree& child : children()) child.for_each_leaf(visit);
    }

    [[nodiscard]] bool operator==(const Tree& other) const {
        if (op_ != other.op_) return false;
        return node_ == other.node_ ||
               (node_->leaf == other.node_->leaf && node_->children == other.node_->children);
    }

private:
    struct Node {
        std::optional<Leaf> leaf;
        std::vector<Tree> children;
    };

    Tree(Op op, std::optional<Leaf> leaf, std::vector<Tree> children)
        : op_(op),
          node_(std::make_shared<const Node>(Node{std::move(leaf), std::move(children)})) {}

    static Tree combine(Op op, const std::vector<Tree>& parts, Tree neutral, Tree absorbing) {
        if (parts.size() == 1) return parts.front();
        std::vector<Tree> kept;
        kept.reserve(parts.size());
        const auto keep = [&kept](const Tree& part) { add_once(kept, part); };
        for (const Tree& part : parts) {
            if (part.op_ == absorbing.op_) return absorbing;
            if (part.op_ == op) {
                for (const Tree& child : part.children()) keep(child);
            } else if (part.op_ != neutral.op_) {
                keep(part);
            }
        }
        if (kept.empty()) return neutral;
        if (kept.size() == 1) return kept.front();
        return Tree(op, std::nullopt, std::move(kept));
    }

    Op op_ = Op::everything;
    std::shared_ptr<const Node> node_;
};

}  // namespace latticegate::lattice
