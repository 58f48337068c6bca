// The three kinds of evidence for an attribute, and how they are weighed together.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "dbconf/suggest/suggestions.hpp"

namespace latticegate::dbconf::suggest {

using Phrase = std::vector<std::string>;  // Folded words.

/// The words of a name: "dateIssued" and "date_issued" both give "date" and "issued".
[[nodiscard]] Phrase words_of(std::string_view);
/// The steps of a path or an index, without prefixes. A predicate's value is a step of its own, so
/// "mods:identifier[@type='isbn']" has two; "datafield[@tag=245]" is "245". "1=4" is one step.
[[nodiscard]] std::vector<std::string> steps_of(std::string_view name);

/// An entry of etc/suggestions/names.toml.
struct Known {
    lattice::AttributeId attribute = lattice::attr::top;  // A standard one.
    std::vector<Phrase> names;                            // Each as its steps, folded.
    std::vector<Phrase> words;
    Phrase values;
};
using KnownNames = std::vector<Known>;
[[nodiscard]] const KnownNames& shipped_names();

/// An attribute may come several times, and may be hidden.
using Evidence = std::vector<Suggestion>;
[[nodiscard]] Evidence by_known_name(const lattice::Lattice&, const KnownNames&, const Clues&);
[[nodiscard]] Evidence by_similarity(const lattice::Lattice&, const KnownNames&, const Clues&);
[[nodiscard]] Evidence by_samples(const lattice::Lattice&, const KnownNames&, const Clues&);
/// Whether there are samples, and none could be a value of this kind.
[[nodiscard]] bool contradicts(const Clues&, lattice::Kind);

/// suggest_attributes() with another table, which may be empty.
[[nodiscard]] std::vector<Suggestion> rank(const lattice::Lattice&, const KnownNames&, const Clues&,
                                           std::size_t most);

}  // namespace latticegate::dbconf::suggest
