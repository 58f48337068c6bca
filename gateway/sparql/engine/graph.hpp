// Terms by number, and a set of triples of them.
#pragma once

#include <array>
#include <deque>
#include <span>
#include <unordered_map>
#include <unordered_set>

#include "gateway/sparql/engine/budget.hpp"
#include "gateway/sparql/syntax/algebra.hpp"

namespace latticegate::sparql {

using TermId = std::uint32_t;
inline constexpr TermId unbound = 0;

struct IdsHash {
    [[nodiscard]] std::size_t operator()(std::span<const TermId>) const;
};

/// Equal terms have one number. References to terms stay valid.
class Terms {
public:
    explicit Terms(Budget& budget) : budget_(budget) {}

    [[nodiscard]] TermId add(Term);
    /// `unbound` if it was never added.
    [[nodiscard]] TermId find(const Term&) const;
    [[nodiscard]] TermId new_blank();
    /// Null for `unbound`.
    [[nodiscard]] const Term* operator[](TermId id) const {
        return id == unbound ? nullptr : &terms_[id - 1];
    }
    [[nodiscard]] Budget& budget() const { return budget_; }

private:
    struct Hash {
        std::size_t operator()(const Term& term) const {
            return std::hash<std::string>()(term.value);
        }
    };

    Budget& budget_;
    std::deque<Term> terms_;
    std::unordered_map<std::reference_wrapper<const Term>, TermId, Hash, std::equal_to<Term>> ids_;
};

/// Subject, predicate and object.
using Fact = std::array<TermId, 3>;

/// Holds each fact once, in the order in which they came.
class Graph {
public:
    explicit Graph(Terms& terms) : terms_(terms) {}

    void add(const Fact&);
    [[nodiscard]] std::span<const Fact> all() const { return all_; }
    [[nodiscard]] std::span<const Fact> with_predicate(TermId) const;
    [[nodiscard]] Terms& terms() const { return terms_; }

private:
    Terms& terms_;
    std::vector<Fact> all_;
    std::unordered_set<Fact, IdsHash> known_;
    std::unordered_map<TermId, std::vector<Fact>> by_predicate_;
};

}  // namespace latticegate::sparql
