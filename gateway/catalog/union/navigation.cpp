#include "gateway/catalog/union/navigation.hpp"

#include <algorithm>
#include <tuple>

#include "base/parse_number.hpp"
#include "gateway/catalog/union/paths.hpp"

namespace latticegate::catalog {
namespace {

int year_in(const BrowseValue& one) { return leading_number<int>(one.value).value_or(0); }

}  // namespace

Navigation::Navigation(const IndexedDimension& dimension, std::size_t position,
                       std::vector<std::string> path)
    : dimension_(dimension), position_(position), path_(std::move(path)) {}

void Navigation::narrow(ColumnReader& columns, RecordSet& records) {
    if (path_.empty()) return;
    for (std::size_t depth = 0; depth < path_.size(); ++depth) {
        const IndexedDimension::Level& level = dimension_.levels[depth];
        const auto term =
            columns.find(layout::level(position_, depth), depth == 0 ? 0 : terms_.back(),
                         value_key(path_[depth], level.years > 0 || level.is_database));
        if (!term) {
            records = {};
            return;
        }
        terms_.push_back(*term);
    }
    TermSet last;
    last.insert(terms_.back());
    records &= columns.records(layout::level(position_, path_.size() - 1), &last);
}

BrowseDimension Navigation::outline() const {
    BrowseDimension shown{.name = dimension_.name, .title = dimension_.title, .path = path_};
    shown.is_timeline = true;
    for (const IndexedDimension::Level& level : dimension_.levels) {
        if (shown.levels.size() == path_.size()) shown.years = level.years;
        shown.levels.push_back(level.name);
        shown.is_timeline &= level.years > 0;
    }
    return shown;
}

BrowseDimension Navigation::next_level(ColumnReader& columns, const RecordSet& records,
                                       std::size_t most) const {
    BrowseDimension shown = outline();
    if (records.empty()) return shown;
    for (std::size_t i = 0; i < terms_.size(); ++i) shown.path[i] = columns.label(terms_[i]);
    if (path_.size() == dimension_.levels.size()) return shown;

    const layout::List list = layout::level(position_, path_.size());
    const std::vector<std::uint32_t> counts = columns.count(list, records);
    std::vector<TermId> terms;
    const auto consider = [&](TermId term, std::string_view /*key*/ = {}) {
        if (term < counts.size() && counts[term] > 0) terms.push_back(term);
    };
    if (terms_.empty()) {
        for (TermId term = 0; term < counts.size(); ++term) consider(term);
    } else {
        // A record may have other values at the level above, and those have children too.
        columns.for_each_term(list, terms_.back(), consider);
    }
    shown.distinct = terms.size();
    most = std::min(most, terms.size());
    std::partial_sort(
        terms.begin(), terms.begin() + static_cast<std::ptrdiff_t>(most), terms.end(),
        [&](TermId a, TermId b) { return std::pair(counts[b], a) < std::pair(counts[a], b); });
    shown.values.reserve(most);
    for (std::size_t i = 0; i < most; ++i) {
        shown.values.push_back({columns.label(terms[i]), counts[terms[i]]});
    }
    std::sort(shown.values.begin(), shown.values.end(), [&](const auto& a, const auto& b) {
        if (shown.years > 0) return year_in(a) < year_in(b);
        return std::tie(b.count, a.value) < std::tie(a.count, b.value);
    });
    return shown;
}

}  // namespace latticegate::catalog
