#include "gateway/search/results/tier_reader.hpp"

#include <algorithm>

#include "base/join.hpp"
#include "base/lists.hpp"

namespace latticegate::search {

using lattice::TierKind;

TierReader::TierReader(const Backend& backend, lattice::Tiers planned, RoundState& round,
                       net::Clock::time_point now)
    : backend_(&backend), tiers_(std::move(planned.tiers)), is_asked_(tiers_.size()) {
    round.aim = planned.aim;
    round.tiers.reserve(tiers_.size());
    for (std::size_t i = 0; i < tiers_.size(); ++i) {
        round.tiers.push_back(
            {.kind = tiers_[i].kind, .is_closed = backend.refused_hints->has(hint_of(i), now)});
    }
}

/// What a refusal of the tier is taken to be about: its kind on these fields. A long OR may be
/// refused for its length alone.
std::string TierReader::hint_of(std::size_t tier) const {
    std::vector<std::string> fields;
    std::size_t clauses = 0;
    tiers_[tier].search.for_each_leaf([&](const lattice::Clause& clause) {
        add_once(fields, clause.field);
        ++clauses;
    });
    const TierKind kind = tiers_[tier].kind;
    const bool is_long = kind >= TierKind::all_words && kind != TierKind::relevance;
    return std::string(name_of(kind)) + ' ' + join(fields, " ") +
           (is_long ? ' ' + std::to_string(clauses) : "");
}

void TierReader::take(std::size_t index, std::size_t asked, const targets::Batch& batch,
                      std::span<const FilteredRecord> records, bool is_known, RoundState& round,
                      net::Clock::time_point now) {
    TierProgress& tier = round.tiers[index];
    const bool is_first_answer = !is_asked_[index];
    is_asked_[index] = true;
    tier.read += batch.advanced;
    if (batch.hits) tier.hits = std::max(*batch.hits, tier.read);
    if (batch.failure || !tier.hits) {
        tier.is_closed = true;
        if (is_first_answer && batch.failure)
            backend_->refused_hints->note(hint_of(index), batch.failure->fault(), now);
        return;
    }
    if (batch.advanced < asked) tier.is_closed = tier.unread() > 0;
    if (!is_first_answer || tier.unread() == 0) return;

    const auto is_exact = [](const FilteredRecord& one) { return one.fit.has_exact_title(); };
    const bool is_the_query =
        *tier.hits >= round.hits && (is_known || tier.kind != TierKind::relevance);
    const bool is_ignored =
        tier.kind == TierKind::whole_title && std::ranges::none_of(records, is_exact);
    tier.is_closed |= is_the_query || is_ignored;
    if (!is_the_query || tier.kind == TierKind::relevance) return;
    // Then the wider tiers are the query too.
    for (std::size_t wider = index + 1; wider < round.tiers.size(); ++wider)
        round.tiers[wider].is_closed |= round.tiers[wider].kind != TierKind::relevance;
}

std::vector<TierReport> TierReader::reports(const RoundState& round) const {
    std::vector<TierReport> reports;
    for (std::size_t i = 0; i < tiers_.size(); ++i) {
        if (!is_asked_[i]) continue;
        TierReport& report = reports.emplace_back(report_of(*backend_, tiers_[i]));
        report.hits = round.tiers[i].hits;
        report.fetched = round.tiers[i].read;
    }
    return reports;
}

TierReport report_of(const Backend& backend, const lattice::Tier& tier) {
    return {std::string(name_of(tier.kind)), backend.target->render(tier.search)};
}

}  // namespace latticegate::search
