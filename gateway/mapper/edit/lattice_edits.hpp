// Adds, renames, moves and removes the attributes of a configuration's lattice.
#pragma once

#include "dbconf/files/changes.hpp"
#include "gateway/mapper/edit/draft.hpp"

namespace latticegate::mapper {

inline constexpr std::string_view gateway_file = "latticegate.toml";

/// The file that latticegate.toml names, or else the one that the first edit would make.
[[nodiscard]] std::string lattice_file(const dbconf::Changes&);

struct EditedLattice {
    std::shared_ptr<const lattice::Lattice> lattice;
    /// Each name that no attribute has any longer, with its new one if it was renamed.
    std::map<std::string, std::string> former_names;
};

/// Without a lattice file, it starts one from the shipped lattice. A renamed attribute keeps its
/// old name as a CQL name. A standard one, which crosswalks and merging know by its name, keeps
/// that and takes the new one as a CQL name. What lay below a removed attribute moves up.
/// Throws Error: bad_parameter for an edit that cannot be made, bad_configuration for a bad file.
EditedLattice edit_lattice(dbconf::Changes&, const std::vector<LatticeEdit>&);

}  // namespace latticegate::mapper
