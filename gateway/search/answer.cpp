#include "gateway/search/answer.hpp"

#include <algorithm>

#include "base/lists.hpp"

namespace latticegate::search {

std::string_view name_of(State state) {
    static constexpr std::string_view names[] = {"ok",      "pending",   "failed",
                                                 "timeout", "suspended", "skipped"};
    return names[static_cast<std::size_t>(state)];
}

State state_after(Fault fault) {
    if (fault == Fault::suspended) return State::suspended;
    return fault == Fault::timeout || fault == Fault::congested ? State::timeout : State::failed;
}

std::string_view name_of(Selection selection) {
    static constexpr std::string_view names[] = {"all", "sorted", "ranked", "tiers", "first"};
    return names[static_cast<std::size_t>(selection)];
}

std::string_view name_of(Shortfall shortfall) {
    static constexpr std::string_view names[] = {"none", "deadline", "budget"};
    return names[static_cast<std::size_t>(shortfall)];
}

std::vector<std::string> Answer::partly_counted() const {
    std::vector<std::string> ids;
    for (const DatabaseReport& database : databases) {
        const auto leaves_out = [&](const FacetCounts& facet) {
            return contains(facet.partial, database.plan.id);
        };
        if (database.hits && std::ranges::any_of(facets, leaves_out))
            ids.push_back(database.plan.id);
    }
    return ids;
}

bool Answer::any_answered() const {
    return std::any_of(databases.begin(), databases.end(), [](const DatabaseReport& database) {
        return database.state == State::ok || database.fetched > 0;
    });
}

}  // namespace latticegate::search
