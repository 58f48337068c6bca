// Reads and changes what the mapper edits of one database: its file, its rules, its stylesheet.
#pragma once

#include "dbconf/files/changes.hpp"
#include "gateway/mapper/edit/draft.hpp"

namespace latticegate::mapper {

/// From the configuration folder. The mapper has rules and a stylesheet of its own for each
/// database, so that it never writes into those that a person made.
struct DatabaseFiles {
    /// Throws Error(bad_parameter) for what cannot be an id.
    explicit DatabaseFiles(const std::string& id);

    std::string description, rules, stylesheet;
};

/// Makes the file of a draft that has a URL. A file's path starts at the configuration folder.
void create_database(dbconf::Changes&, const MapperDraft&);

/// The statements of the mapper's rules file, each with the comments before it.
[[nodiscard]] std::vector<std::string> own_rules(const dbconf::Changes&, const std::string& id);
/// The mappings of the stylesheet that the database uses, if the mapper wrote it.
[[nodiscard]] Mappings path_mappings(const dbconf::Database&);
[[nodiscard]] Mappings index_mappings(const dbconf::Database&, const lattice::Lattice&);

/// `database` is as it was loaded under `before`, and `after` is the lattice with the draft's
/// edits. Throws Error(bad_parameter).
void edit_database(dbconf::Changes&, const MapperDraft&, const dbconf::Database& database,
                   const lattice::Lattice& before, const lattice::Lattice& after);

}  // namespace latticegate::mapper
