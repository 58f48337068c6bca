// Reads the JSON of another gateway's registry. Nothing in it is to be trusted.
#pragma once

#include "dbconf/registry/publication.hpp"

namespace latticegate::dbconf {

struct Offer {
    std::string id, title, description, protocol, url;
    bool through_gateway = false;  // Its URL is the SRU address of the publishing gateway.
    std::vector<std::string> attributes, withheld;
    std::string file;
    SharedFiles files;
};

struct VocabularyOffer {
    std::string name;
    bool is_built_in = false;  // The publisher has no file of its own in it.
    SharedFiles files;
};

struct Offers {
    std::vector<Offer> databases;
    std::vector<VocabularyOffer> vocabularies;
};

/// Takes the index or one entry. Throws Error(bad_response) if it is neither.
[[nodiscard]] Offers read_offers(std::string_view json);

}  // namespace latticegate::dbconf
