// Ranks the lattice attributes that a native index or a record path may stand for.
#pragma once

#include <string>
#include <vector>

#include "lattice/lattice.hpp"

namespace latticegate::dbconf {

/// All that is known of one index or path. Any part may be empty.
struct Clues {
    /// An index, as "alma.creator" or "1=1003", or a path, as "titleInfo/title" or "021A/a".
    std::string name;
    std::string label;                 // What its server or schema calls it.
    std::vector<std::string> samples;  // Values that records have there.
};

struct Suggestion {
    lattice::AttributeId attribute = lattice::attr::top;
    double confidence = 0;  // Above 0, and up to 1.
    std::string reason;     // One phrase, for people.
};

/// The likeliest first. Empty if nothing speaks for any attribute.
[[nodiscard]] std::vector<Suggestion> suggest_attributes(const lattice::Lattice&, const Clues&,
                                                         std::size_t most = 5);

}  // namespace latticegate::dbconf
