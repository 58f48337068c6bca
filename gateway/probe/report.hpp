// Puts findings into words: a database file, or the points where a file and its server differ.
#pragma once

#include "gateway/probe/probe.hpp"

namespace latticegate::probe {

/// The names of the features, as a database file has them, with commas between.
[[nodiscard]] std::string feature_names(lattice::Abilities);

/// With comments on what was confirmed and what was left out. It never has the password:
/// `password_entry` says where to get that, as in password_env = "X", and may be empty.
[[nodiscard]] std::string database_file(const Findings&, const lattice::Lattice&,
                                        const std::string& password_entry = {});

struct Difference {
    bool harmful = false;  // Searches fail or go wrong. Otherwise the server only offers more.
    std::string text;      // With what to write.
};

/// The findings must come from a probe of `file` with Options::tries_own_fields.
[[nodiscard]] std::vector<Difference> differences(const dbconf::Database& file, const Findings&,
                                                  const lattice::Lattice&);

/// An entry of `no_hits`.
[[nodiscard]] std::string no_hits_entry(const dbconf::NoHits&);

/// The value of the key sort_method.
[[nodiscard]] std::string_view sort_method_of(const dbconf::Database&);

}  // namespace latticegate::probe
