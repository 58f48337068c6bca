// Turns one of Pazpar2's pz:cclmap settings, a qualifier of YAZ's CCL, into a field.
#pragma once

#include "dbconf/config.hpp"

namespace latticegate::dbconf::pazpar2 {

struct MappedQualifier {
    std::optional<lattice::Field> field;
    std::vector<std::string> notes;  // There is one if there is no field.
};

/// `definition` is such as "u=4 s=al t=l,r". The protocol is Z39.50 or SRU.
[[nodiscard]] MappedQualifier map_qualifier(std::string_view qualifier, std::string_view definition,
                                            Protocol, const lattice::Lattice&);

}  // namespace latticegate::dbconf::pazpar2
