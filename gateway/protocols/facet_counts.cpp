#include "gateway/protocols/facet_counts.hpp"

#include <algorithm>
#include <map>
#include <optional>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "lattice/text/identifiers.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::protocols {
namespace {

/// No heading is longer, and a result set keeps these values for as long as it lives.
constexpr std::size_t longest_facet_value = 500;

/// Empty if the text is no value.
std::string facet_value(std::string_view text, std::string_view facet) {
    // A subject counts by its main heading, which its subdivisions follow with or without spaces.
    text = trim(facet == "subject" ? text.substr(0, text.find("--")) : text);
    if (text.size() > longest_facet_value) return {};
    if (facet != "year") return lattice::to_nfc(text);
    const std::optional<int> year = lattice::find_year(text);
    return year ? fmt::format("{:04}", *year) : "";
}

}  // namespace

std::vector<FacetTerm> usable_terms(std::span<const FacetCounts> sent, std::string_view index,
                                    std::string_view facet, std::size_t hits, std::size_t most) {
    std::map<std::string, std::size_t> counts;
    // A server of several sources sends the counts of each.
    for (const FacetCounts& part : sent) {
        if (!equal_ignoring_case(part.index, index)) continue;
        for (const auto& [text, count] : part.terms) {
            if (count > hits) return {};  // It has counted the whole database, or occurrences.
            const std::string value = facet_value(text, facet);
            if (value.empty() || count == 0) continue;
            // "1999" and "c1999." are one year, of different records.
            std::size_t& sum = counts[value];
            sum = std::min(sum + count, hits);
        }
    }

    std::vector<FacetTerm> terms;
    terms.reserve(counts.size());
    for (const auto& [value, count] : counts) terms.push_back({value, count});
    std::ranges::stable_sort(terms, std::ranges::greater(), &FacetTerm::count);
    terms.resize(std::min(terms.size(), most));
    terms.shrink_to_fit();
    return terms;
}

}  // namespace latticegate::protocols
