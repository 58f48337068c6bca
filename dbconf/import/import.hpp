// Turns the database descriptions of SFgate and Pazpar2 into database files.
#pragma once

#include <string>
#include <vector>

#include "lattice/lattice.hpp"

namespace latticegate::dbconf {

struct ForeignFile {
    std::string name;  // Its path.
    std::string bytes;
};

struct Imported {
    std::string id;      // Fit to name the file, and unlike the others of one import.
    std::string target;  // What the other program called it.
    /// The database file, which loads under the lattice. Empty if there can be none.
    std::string text;
    Problems notes;  // What was not carried over, or was changed. They are comments in it too.
    bool has_password = false;
};

/// The content tells each file's kind. Pazpar2's files work together, as they do there.
/// Throws Error(unreadable_input) if a file is of neither kind, or if no database is named.
[[nodiscard]] std::vector<Imported> import_files(const std::vector<ForeignFile>&,
                                                 const lattice::Lattice&);

// One for each kind, each in its own file. Their ids may be any text.
[[nodiscard]] Imported import_sfgate(const ForeignFile&, const lattice::Lattice&);
[[nodiscard]] std::vector<Imported> import_pazpar2(const std::vector<ForeignFile>&,
                                                   const lattice::Lattice&);

}  // namespace latticegate::dbconf
