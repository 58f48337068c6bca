#include "gateway/catalog/index/facet_columns.hpp"

#include <algorithm>
#include <functional>

#include <fmt/core.h>

#include "gateway/catalog/index/columns.hpp"

namespace latticegate::catalog {
namespace {

using merge::Facet;
using merge::FacetValue;

/// A step along the index of labels costs about this much less than a look-up by id.
constexpr std::size_t steps_for_each_lookup = 8;

TermSet admitted_terms(ColumnReader& columns, const merge::Narrowing& narrowing) {
    const Facet facet = narrowing.facet();
    const layout::List list = layout::facet(facet);
    TermSet terms;
    // These have few terms, and no one key stands for a range of years or an id in any case.
    if (facet == Facet::year || facet == Facet::database) {
        columns.for_each_term(list, 0, [&](TermId term, std::string_view key) {
            if (narrowing.admits(key)) terms.insert(term);
        });
        return terms;
    }
    for (const std::string& value : narrowing.values()) {
        if (const auto term = columns.find(list, 0, facet_key(facet, value))) terms.insert(*term);
    }
    return terms;
}

/// Most authors have one hit each, so thousands may tie for the last few places. Then those whose
/// labels come first are soon met in the order of labels. If not, all are kept, to be looked up.
void shorten_tie(const Index& index, Facet facet, std::size_t places, std::vector<TermId>& tied) {
    if (tied.size() <= places || facet == Facet::year || facet == Facet::database) return;
    TermSet is_tied;
    for (const TermId term : tied) is_tied.insert(term);
    Statement by_label(index.connection, fmt::format("SELECT id FROM terms INDEXED BY facet_labels "
                                                     "WHERE list = ? AND {} ORDER BY label LIMIT ?",
                                                     layout::is_facet_term));
    std::vector<TermId> first;
    by_label.with(layout::facet(facet), tied.size() * steps_for_each_lookup);
    while (first.size() < places && by_label.step()) {
        const auto term = static_cast<TermId>(by_label.integer(0));
        if (is_tied.contains(term)) first.push_back(term);
    }
    if (first.size() == places) tied = std::move(first);
}

std::vector<FacetValue> commonest_values(const Index& index, Facet facet, const RecordSet& hits,
                                         std::size_t most) {
    std::vector<TermCount> counts =
        ColumnReader(index.connection, index.checkpoint).tally(layout::facet(facet), hits);
    most = std::min(most, counts.size());
    if (most == 0) return {};
    const auto last_place = counts.begin() + static_cast<std::ptrdiff_t>(most - 1);
    std::ranges::nth_element(counts, last_place, std::greater(), &TermCount::records);
    const std::uint32_t cut = last_place->records;

    // A source has its name for a key, and no label.
    Statement labels(index.connection, facet == Facet::database
                                           ? "SELECT key FROM terms WHERE id = ?"
                                           : "SELECT label FROM terms WHERE id = ?");
    std::vector<FacetValue> values;
    const auto add = [&](TermId term, std::size_t records) {
        values.push_back({labels.with(term).only_text().value_or(""), records});
    };
    std::vector<TermId> tied;
    for (const auto [term, records] : counts) {
        if (records > cut) add(term, records);
        if (records == cut) tied.push_back(term);
    }
    shorten_tie(index, facet, most - values.size(), tied);
    std::ranges::sort(tied);  // Neighbours share a page of the table.
    for (const TermId term : tied) add(term, cut);

    std::ranges::sort(values, [facet](const FacetValue& a, const FacetValue& b) {
        if (a.count != b.count) return a.count > b.count;
        return facet == Facet::year ? a.value > b.value : a.value < b.value;
    });
    values.resize(most);
    return values;
}

}  // namespace

RecordSet narrow(const Index& index, std::span<const merge::Narrowing> narrowings,
                 RecordSet records) {
    ColumnReader columns(index.connection, index.checkpoint);
    for (const merge::Narrowing& narrowing : narrowings) {
        if (narrowing.facet() == Facet::database && !index.has_sources) continue;
        const TermSet terms = admitted_terms(columns, narrowing);
        records &= columns.records(layout::facet(narrowing.facet()), &terms);
    }
    return records;
}

std::vector<merge::HitCounts> count_facets(const Index& index, const RecordSet& hits,
                                           std::size_t most) {
    std::vector<merge::HitCounts> facets;
    facets.reserve(merge::facet_count);
    for (std::size_t i = 0; i < merge::facet_count; ++i) {
        const auto facet = static_cast<Facet>(i);
        const bool is_database = facet == Facet::database;
        const bool is_stored = is_database ? index.has_sources : index.has_listing;
        if (!is_stored) continue;
        const std::size_t wanted = is_database ? SIZE_MAX : most;
        facets.push_back({facet, commonest_values(index, facet, hits, wanted)});
    }
    return facets;
}

}  // namespace latticegate::catalog
