// Carries upper and lower bounds through a Boolean query.
//
//   U(a AND b) = U(a) AND U(b)      U(a OR b) = U(a) OR U(b)      U(a NOT b) = U(a) NOT L(b)
//   L(a AND b) = L(a) AND L(b)      L(a OR b) = L(a) OR L(b)      L(a NOT b) = L(a) NOT U(b)
#pragma once

#include <vector>

#include "lattice/planner/joint.hpp"

namespace latticegate::lattice {

/// What became of a condition in one place. Distribution can put a condition in several.
struct Trace {
    std::size_t condition = 0;  // Its number in the query.
    Operation operation = Operation::ignorance;
    std::vector<std::string> fields;
    std::vector<std::string> notes;
    std::shared_ptr<const Firing> firing;  // For Operation::rule.
};

struct Translation {
    Bound bound;
    std::vector<Trace> traces;
};

/// A cheap view; what it is made from must outlive it.
class Translator {
public:
    /// `joint` is null for a database without rules.
    Translator(const PreparedQuery& query, const Schema& schema, JointMapper* joint)
        : query_(query), schema_(schema), joint_(joint) {}

    /// When salvaging, a part that has no bound gives what can be sent of it, and so loses answers.
    [[nodiscard]] Translator salvaging(bool on) const;

    /// One translation for each conjunct. Each is a bound only within the conjunction.
    [[nodiscard]] std::vector<Translation> translate(const std::vector<Conjunct>&, Aim) const;

private:
    /// Translates the conjuncts that rules take, and marks them done.
    void apply_rules(const std::vector<Conjunct>&, Aim, std::vector<Translation>& parts,
                     std::vector<bool>& done) const;
    [[nodiscard]] Translation translate(const Query&, Aim) const;
    [[nodiscard]] Translation translate_condition(const Condition&, const std::vector<Conjunct>&,
                                                  Aim) const;
    [[nodiscard]] Translation translate_negation(const Query&, Aim) const;
    [[nodiscard]] Translation translate_union(const Query&, Aim) const;

    const PreparedQuery& query_;
    const Schema& schema_;
    JointMapper* joint_;
    bool salvage_ = false;
};

[[nodiscard]] Translation conjoin(std::vector<Translation>);

}  // namespace latticegate::lattice
