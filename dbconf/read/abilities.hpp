// The words for a field's abilities in a database file.
#pragma once

#include <array>

#include "lattice/schema.hpp"

namespace latticegate::dbconf {

struct NamedAbilities {
    const char* name;
    lattice::Abilities abilities;
};

inline constexpr lattice::Abilities word_features =
    lattice::can::phrase | lattice::can::right_truncation;
/// Each with the features that it has unless the file says otherwise.
inline constexpr std::array<NamedAbilities, 5> field_types{
    {{"text", lattice::can::text | word_features},
     {"stemming", lattice::can::stem | word_features},
     {"soundex", lattice::can::sound | word_features},
     {"numeric", lattice::can::number | lattice::can::range},
     {"date", lattice::can::date | lattice::can::range}}};
inline constexpr std::array<NamedAbilities, 8> field_features{
    {{"phrase", lattice::can::phrase},
     {"right_truncation", lattice::can::right_truncation},
     {"left_truncation", lattice::can::left_truncation},
     {"masking", lattice::can::masking},
     {"whole", lattice::can::whole},
     {"anchoring", lattice::can::anchoring},
     {"proximity", lattice::can::proximity},
     {"range", lattice::can::range}}};

}  // namespace latticegate::dbconf
