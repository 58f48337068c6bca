// What a heading is known by in facets, term lists and browsing.
#pragma once

#include <string>
#include <string_view>

namespace latticegate::lattice {

/// Its words without case, accents or punctuation, with one space between them. A "+" or "#" that
/// ends a word stays, so that C, C++ and C# are three subjects. Empty if it has no word.
[[nodiscard]] std::string heading_key(std::string_view heading);

/// The same into `key`, whose memory is reused.
void assign_heading_key(std::string& key, std::string_view heading);

}  // namespace latticegate::lattice
