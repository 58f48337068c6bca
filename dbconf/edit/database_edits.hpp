// Reads and changes what the mapper edits of one database: its file, its rules, its stylesheet.
#pragma once

#include "dbconf/edit/changes.hpp"
#include "dbconf/edit/draft.hpp"

namespace latticegate::dbconf {

/// From the configuration folder. The mapper has rules and a stylesheet of its own for each
/// database, so that it never writes into those that a person made.
struct DatabaseFiles {
    /// Throws Error(bad_parameter) for what cannot be an id.
    explicit DatabaseFiles(const std::string& id);

    std::string description, rules, stylesheet;
};

/// Makes the file of a draft that has a URL. A file's path starts at the configuration folder.
void create_database(Changes&, const MapperDraft&);

/// The statements of the mapper's rules file, each with the comments before it.
[[nodiscard]] std::vector<std::string> own_rules(const Changes&, const std::string& id);
/// The mappings of the stylesheet that the database uses, if the mapper wrote it.
[[nodiscard]] Mappings path_mappings(const Database&);
[[nodiscard]] Mappings index_mappings(const Database&, const lattice::Lattice&);

/// `database` is as it was loaded under `before`, and `after` is the lattice with the draft's
/// edits. Throws Error(bad_parameter).
void edit_database(Changes&, const MapperDraft&, const Database& database,
                   const lattice::Lattice& before, const lattice::Lattice& after);

}  // namespace latticegate::dbconf
