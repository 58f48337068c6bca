// A native query that stands in for part of the user's, and how it may differ from that part.
#pragma once

#include <vector>

#include "lattice/query.hpp"

namespace latticegate::lattice {

/// What a translation may get wrong. Under NOT, `lower` and `upper` change places.
enum class Aim : std::uint8_t {
    closest,   // The first of the four operations that applies, even if it loses answers.
    complete,  // As `upper`, except that a stem or a sound may become the plain word.
    upper,     // Loses no answer.
    lower,     // Invents no answer.
};

[[nodiscard]] constexpr Aim negated(Aim aim) { return aim == Aim::lower ? Aim::upper : Aim::lower; }

struct Bound {
    /// May be "everything but x", which only an AND with something else can send.
    NativeQuery query;
    bool wider = false;     // It may find records that are no answers.
    bool narrower = false;  // It may miss answers.

    [[nodiscard]] bool exact() const { return !wider && !narrower; }
    /// Whether it can be sent as a search of its own.
    [[nodiscard]] bool sendable() const;
};

/// What is left when nothing can be said: nothing for Aim::lower, otherwise everything.
[[nodiscard]] Bound no_bound(Aim);

[[nodiscard]] Bound conjoin(const std::vector<Bound>&);
/// A branch "everything but x" cannot be sent, and counts as no_bound(aim).
[[nodiscard]] Bound disjoin(const std::vector<Bound>&, Aim);
[[nodiscard]] Bound negate(const Bound&);

}  // namespace latticegate::lattice
