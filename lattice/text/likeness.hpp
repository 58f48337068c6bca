// Reduces a word to what stemming or soundex compares.
#pragma once

#include <string>
#include <string_view>

#include "lattice/query.hpp"

namespace latticegate::lattice {

/// Of a folded word: its English stem, its American Soundex code, or the word itself.
[[nodiscard]] std::string likeness_key(Likeness, std::string_view word);

}  // namespace latticegate::lattice
