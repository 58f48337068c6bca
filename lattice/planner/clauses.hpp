// Puts one term to chosen fields, rewriting whatever they cannot do.
#pragma once

#include <string>
#include <vector>

#include "lattice/planner/bound.hpp"
#include "lattice/planner/fields.hpp"
#include "lattice/text/term.hpp"

namespace latticegate::lattice {

/// A condition with its term taken apart, which need be done only once for all databases.
struct SplitCondition {
    const Condition* condition = nullptr;
    std::vector<TermWord> words;
    bool verbatim = false;  // A rule wrote the term for a native field, punctuation and all.
};

class ClauseMaker {
public:
    /// The arguments must outlive it. Each rewrite is told once in `notes`.
    ClauseMaker(const Lattice&, const Schema&, const SplitCondition&, Aim,
                std::vector<std::string>& notes);

    /// False for a field that cannot hold the term, as a year field cannot hold "emma".
    [[nodiscard]] bool suits(const Field&) const;
    /// A bound of "the term holds of what these fields hold together".
    [[nodiscard]] Bound on(const Fields&) const;

private:
    [[nodiscard]] bool suits(const Field&, const TermWord&) const;
    [[nodiscard]] Bound words_on(const Fields&, bool every) const;
    [[nodiscard]] Bound word_on(const Field&, std::size_t index, bool anchored) const;
    [[nodiscard]] Bound masked_on(const Field&, Term) const;
    [[nodiscard]] Bound sequence_on(const Field&) const;
    [[nodiscard]] Bound weaker_sequence_on(const Field&, Term) const;
    [[nodiscard]] Bound range_on(const Field&) const;
    [[nodiscard]] Bound clause(const Field&, Term) const;
    [[nodiscard]] Bound widened(Bound, std::string note) const;
    [[nodiscard]] std::string plain_text() const;
    void tell(std::string note) const;

    const Lattice& lattice_;
    const Schema& schema_;
    const Condition& condition_;
    Aim aim_;
    const std::vector<TermWord>& words_;
    bool verbatim_;
    std::vector<std::string>& notes_;
};

}  // namespace latticegate::lattice
