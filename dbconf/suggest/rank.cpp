// Weighs the kinds of evidence together.
#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "dbconf/suggest/evidence.hpp"

namespace latticegate::dbconf {
namespace suggest {
namespace {

constexpr double least_confidence = 0.1;

/// Evidence for an attribute that the lattice leaves out goes to the nearest one that it has.
std::optional<Suggestion> visible(const lattice::Lattice& lattice, Suggestion found) {
    if (!lattice[found.attribute].hidden) return found;
    for (const lattice::AttributeId above : lattice.above(found.attribute)) {
        if (lattice[above].hidden || above == lattice::attr::top) continue;
        return Suggestion{
            above, 0.6 * found.confidence,
            fmt::format("it covers {}: {}", lattice[found.attribute].name, found.reason)};
    }
    return std::nullopt;
}

std::map<lattice::AttributeId, Suggestion> strongest(const lattice::Lattice& lattice,
                                                     const Evidence& evidence) {
    std::map<lattice::AttributeId, Suggestion> best;
    for (const Suggestion& piece : evidence) {
        const auto found = visible(lattice, piece);
        if (found && found->confidence > best[found->attribute].confidence) {
            best[found->attribute] = *found;
        }
    }
    return best;
}

}  // namespace

std::vector<Suggestion> rank(const lattice::Lattice& lattice, const KnownNames& table,
                             const Clues& clues, std::size_t most) {
    // The kinds count as independent witnesses, and the surest gives the reason.
    struct Total {
        double doubt = 1;
        Suggestion surest;
    };
    std::map<lattice::AttributeId, Total> totals;
    for (const auto source : {by_known_name, by_similarity, by_samples}) {
        for (const auto& [id, found] : strongest(lattice, source(lattice, table, clues))) {
            Total& total = totals[id];
            total.doubt *= 1 - found.confidence;
            if (found.confidence > total.surest.confidence) total.surest = found;
        }
    }
    std::vector<Suggestion> ranked;
    for (auto& [id, total] : totals) {
        Suggestion& suggestion = total.surest;
        suggestion.confidence = 1 - total.doubt;
        if (contradicts(clues, lattice[id].kind)) {
            suggestion.confidence *= 0.4;
            suggestion.reason += ", though the values do not fit";
        }
        if (suggestion.confidence >= least_confidence) ranked.push_back(std::move(suggestion));
    }
    std::stable_sort(ranked.begin(), ranked.end(), [](const Suggestion& a, const Suggestion& b) {
        return a.confidence > b.confidence;
    });
    ranked.resize(std::min(ranked.size(), most));
    return ranked;
}

}  // namespace suggest

std::vector<Suggestion> suggest_attributes(const lattice::Lattice& lattice, const Clues& clues,
                                           std::size_t most) {
    return suggest::rank(lattice, suggest::shipped_names(), clues, most);
}

}  // namespace latticegate::dbconf
