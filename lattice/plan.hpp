// How a query is put to one database, and what that costs in accuracy.
#pragma once

#include <string>
#include <vector>

#include "lattice/query.hpp"

namespace latticegate::lattice {

enum class Mapping : std::uint8_t { closest, complete };
enum class Operation : std::uint8_t { rule, equality, specialization, generalization, ignorance };
enum class Fidelity : std::uint8_t { exact, superset, subset, approximate, skipped };

[[nodiscard]] std::string_view name_of(Mapping);
[[nodiscard]] std::string_view name_of(Operation);
[[nodiscard]] std::string_view name_of(Fidelity);
[[nodiscard]] Fidelity fidelity_of(bool wider, bool narrower);
/// Whether the search may find records that the query does not mean.
[[nodiscard]] constexpr bool is_wider(Fidelity fidelity) {
    return fidelity == Fidelity::superset || fidelity == Fidelity::approximate;
}
/// Whether it may miss some that the query means.
[[nodiscard]] constexpr bool is_narrower(Fidelity fidelity) {
    return fidelity == Fidelity::subset || fidelity == Fidelity::approximate;
}
/// Throws Error(bad_parameter).
[[nodiscard]] Mapping parse_mapping(std::string_view);

/// Where one condition of the query went.
struct ConditionReport {
    std::string attribute;
    std::string term;  // With its relation: `adj "jane austen"`.
    Operation operation = Operation::ignorance;
    std::vector<std::string> fields;
    std::vector<std::string> rules;  // The rules that took it.
    std::vector<std::string> notes;  // What was rewritten or left out, in plain words.
};

/// One use of a rule.
struct RuleReport {
    std::string name;
    std::vector<std::string> conditions;  // Those that it took: "family-name = austen".
    std::string emitted;
};

struct Plan {
    /// The answer is the union of these. Several only for a database without OR; none if skipped.
    std::vector<NativeQuery> searches;
    Fidelity fidelity = Fidelity::skipped;
    Query unchecked;  // What the filter must check on the records; `everything` if nothing.
    std::vector<ConditionReport> conditions;
    std::vector<RuleReport> rules;
    std::vector<std::string> notes;
};

}  // namespace latticegate::lattice
