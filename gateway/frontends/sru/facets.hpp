// Puts the facets of a search in the terms of SRU 2.0.
#pragma once

#include <array>

#include "gateway/protocols/sru/response_writer.hpp"
#include "gateway/search/answer.hpp"

namespace latticegate::frontends::sru {

/// The facets that one request asks for.
class Facets {
public:
    /// `base_url` is the address at which the request arrived.
    Facets(const lattice::Lattice&, const protocols::sru::SruRequest&, const std::string& base_url);

    /// For search::Request::facet_values.
    [[nodiscard]] std::size_t values_needed() const;
    /// An index that has no facet fails no search: the extra data names it.
    void add_to(protocols::sru::SearchResult&, const search::Answer&) const;

private:
    [[nodiscard]] std::vector<merge::FacetValue> chosen(std::vector<merge::FacetValue>,
                                                        std::size_t limit) const;

    protocols::sru::FacetRequest request_;
    std::array<protocols::sru::FacetRequest::Limit, merge::facet_count> limits_;
    std::vector<std::string> unknown_;
    std::string url_;  // Of the same search, ready for one more parameter.
};

}  // namespace latticegate::frontends::sru
