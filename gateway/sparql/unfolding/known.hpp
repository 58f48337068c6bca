// The variables whose values a query lists.
#pragma once

#include <map>

#include "gateway/sparql/engine/functions.hpp"

namespace latticegate::sparql {

/// Each of these variables is bound to one of its terms.
using Known = std::map<Variable, std::vector<Term>>;

/// What holds of every solution of the pattern: by VALUES, BIND, or a FILTER that lists IRIs.
/// It is added to `known`, whose own entries stand.
[[nodiscard]] Known with_known(Known known, const Pattern&, Calculator&);

/// The values that an expression can have. Nothing if they are not known.
[[nodiscard]] std::optional<std::vector<Term>> values_of(const Expression&, const Known&,
                                                         Calculator&);
[[nodiscard]] std::optional<std::vector<Term>> values_of(const Node&, const Known&);

}  // namespace latticegate::sparql
