#include "gateway/frontends/sru/facets.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "base/ascii.hpp"
#include "base/percent.hpp"
#include "base/xml_writer.hpp"
#include "gateway/frontends/sru/answer.hpp"
#include "gateway/net/http.hpp"
#include "lattice/text/words.hpp"

namespace latticegate::frontends::sru {
namespace {

namespace attr = lattice::attr;
using merge::Facet;

struct Index {
    std::string_view name;
    std::optional<lattice::AttributeId> attribute;
};

/// In the order of merge::Facet.
constexpr std::array<Index, merge::facet_count> indexes{{{"database", std::nullopt},
                                                         {"dc.creator", attr::initiator},
                                                         {"dc.subject", attr::subject_descriptor},
                                                         {"dc.date", attr::publication_date},
                                                         {"dc.language", attr::language},
                                                         {"format", attr::format}}};

/// By the facet's own name, or by any name of its attribute.
std::optional<std::size_t> facet_of(const lattice::Lattice& lattice, std::string_view index) {
    std::optional<lattice::AttributeId> attribute = lattice.find(index);
    if (attribute == attr::author_name) attribute = attr::initiator;
    for (std::size_t i = 0; i < indexes.size(); ++i) {
        if (equal_ignoring_case(index, name_of(static_cast<Facet>(i))) ||
            equal_ignoring_case(index, indexes[i].name) ||
            (attribute && attribute == indexes[i].attribute)) {
            return i;
        }
    }
    return std::nullopt;
}

}  // namespace

Facets::Facets(const lattice::Lattice& lattice, const protocols::sru::SruRequest& request,
               const std::string& base_url)
    : request_(request.facets), url_(base_url + '?' + net::encode_form(request.repeatable)) {
    for (const auto& [index, terms] : request_.limits) {
        if (!index.empty()) continue;
        for (std::size_t i = 0; i < indexes.size(); ++i) {
            limits_[i] = {std::string(indexes[i].name), terms};
        }
    }
    for (const auto& limit : request_.limits) {
        if (limit.index.empty()) continue;
        if (const auto facet = facet_of(lattice, limit.index)) {
            limits_[*facet] = limit;
        } else {
            unknown_.push_back(limit.index);
        }
    }
}

std::size_t Facets::values_needed() const {
    std::size_t most = 0;
    for (const auto& limit : limits_) most = std::max(most, limit.terms);
    if (most == 0) return 0;
    if (request_.alphabetic || request_.ascending) return SIZE_MAX;
    return request_.start - 1 + std::min(most, search::max_page_size);
}

std::vector<merge::FacetValue> Facets::chosen(std::vector<merge::FacetValue> values,
                                              std::size_t limit) const {
    if (request_.alphabetic) {
        std::vector<std::pair<std::string, merge::FacetValue>> keyed;
        keyed.reserve(values.size());
        for (auto& value : values) {
            std::string key = lattice::Words(value.value).joined();
            keyed.emplace_back(std::move(key), std::move(value));
        }
        std::stable_sort(keyed.begin(), keyed.end(),
                         [](const auto& a, const auto& b) { return a.first < b.first; });
        for (std::size_t i = 0; i < keyed.size(); ++i) values[i] = std::move(keyed[i].second);
    }
    if (request_.alphabetic != request_.ascending) std::reverse(values.begin(), values.end());
    const auto passed = static_cast<std::ptrdiff_t>(std::min(request_.start - 1, values.size()));
    values.erase(values.begin(), values.begin() + passed);
    values.resize(std::min({limit, values.size(), search::max_page_size}));
    return values;
}

void Facets::add_to(protocols::sru::SearchResult& result, const search::Answer& answer) const {
    for (const search::FacetCounts& counts : answer.facets) {
        const auto& [index, limit] = limits_[static_cast<std::size_t>(counts.facet)];
        if (limit == 0) continue;
        protocols::sru::OutgoingFacet facet{std::string(name_of(counts.facet)), index};
        for (const auto& [value, count] : chosen(counts.values, limit)) {
            const std::string narrowing = percent_encode(facet.label + ':' + value);
            facet.terms.push_back({value, fmt::format("{}&x-facet={}", url_, narrowing), count});
        }
        if (!facet.terms.empty()) result.facets.push_back(std::move(facet));
    }
    for (const std::string& index : unknown_) {
        XmlWriter xml(result.extra);
        xml.open("lg:noFacet").attribute("xmlns:lg", extension_namespace).text(index).close();
    }
}

}  // namespace latticegate::frontends::sru
