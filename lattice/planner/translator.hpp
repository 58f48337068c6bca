// Carries upper and lower bounds through a Boolean query.
//
//   U(a AND b) = U(a) AND U(b)      U(a OR b) = U(a) OR U(b)      U(a NOT b) = U(a) NOT L(b)
//   L(a AND b) = L(a) AND L(b)      L(a OR b) = L(a) OR L(b)      L(a NOT b) = L(a) NOT U(b)
#pragma once

#include <vector>

#include "lattice/planner/condition.hpp"
#include "lattice/planner/conjuncts.hpp"

namespace latticegate::lattice {

/// What became of one condition of the query.
struct Trace {
    const Condition* condition = nullptr;
    Operation operation = Operation::ignorance;
    std::vector<std::string> fields;
    std::vector<std::string> notes;
};

struct Translation {
    Bound bound;
    std::vector<Trace> traces;
};

/// The arguments must outlive it, and a query must outlive its translation.
class Translator {
public:
    /// With `salvage`, a part that has no bound gives what can be sent of it, and so loses answers.
    Translator(const Lattice& lattice, const Schema& schema, bool salvage)
        : lattice_(lattice), schema_(schema), salvage_(salvage) {}

    /// One translation for each conjunct. Each is a bound only within the conjunction.
    [[nodiscard]] std::vector<Translation> translate(const std::vector<Conjunct>&, Aim) const;

private:
    [[nodiscard]] Translation translate(const Query&, Aim) const;
    [[nodiscard]] Translation translate_condition(const Condition&, const std::vector<Conjunct>&,
                                                  Aim) const;
    [[nodiscard]] Translation translate_negation(const Query&, Aim) const;
    [[nodiscard]] Translation translate_union(const Query&, Aim) const;

    const Lattice& lattice_;
    const Schema& schema_;
    bool salvage_;
};

[[nodiscard]] Translation conjoin(std::vector<Translation>);

}  // namespace latticegate::lattice
