// Decides whether two records describe one edition. docs/reference/merging.md explains the method.
#pragma once

#include "gateway/merge/matching/findings.hpp"
#include "gateway/merge/matching/profile.hpp"

namespace latticegate::merge {

struct Comparison {
    std::string_view veto;  // The field that rules the merge out. Then the rest is incomplete.
    Findings findings;
    float score = 0;
    bool is_thin = true;  // Too little agrees, whatever the score.

    [[nodiscard]] bool is_match() const { return veto.empty() && !is_thin && score > 0; }
    /// Whether the two may not share a cluster, even if a third record matches both.
    [[nodiscard]] bool keeps_apart() const {
        return !veto.empty() ||
               (score <= 0 && (findings.has_conflict() ||
                               findings.has_any({Finding::isbn_differs, Finding::lccn_differs})));
    }
};

[[nodiscard]] Comparison compare(const Profile&, const Profile&);

/// Equal for two profiles that have the same vetoes against every other.
[[nodiscard]] std::uint64_t veto_signature(const Profile&);

/// Whether two records with the same first author are editions of one work.
[[nodiscard]] bool is_same_work(const Profile&, const Profile&);

}  // namespace latticegate::merge
