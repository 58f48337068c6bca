// The articles that a title may start with. Words are folded, as lattice::Words gives them.
#pragma once

#include <string_view>

namespace latticegate::merge {

/// `language` is a MARC code, such as "fre".
[[nodiscard]] bool is_article(std::string_view word, std::string_view language);

/// For when the language is not known: an article that is seldom another word in any language.
[[nodiscard]] bool is_common_article(std::string_view word);

}  // namespace latticegate::merge
