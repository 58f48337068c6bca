// Writes a result as Pazpar2's md-* fields and locations.
#pragma once

#include "base/xml_writer.hpp"
#include "dbconf/config.hpp"
#include "gateway/search/answer.hpp"

namespace latticegate::frontends::pazpar2 {

struct HitFormat {
    const dbconf::Config& config;
    bool full = false;                 // Else only the brief fields.
    std::vector<std::string> matched;  // Folded words, with masks, to be put in <match>.
};

/// The words that a query looks for, as HitFormat::matched wants them.
[[nodiscard]] std::vector<std::string> words_of(const lattice::Query&);

/// The merged fields, and then a location for each member.
void write_metadata(XmlWriter&, const search::Result&, const HitFormat&);

/// Names a location within its result, however many others join it.
[[nodiscard]] std::string checksum_of(const search::Member&);

}  // namespace latticegate::frontends::pazpar2
