// A SPARQL endpoint as a target.
#pragma once

#include "gateway/targets/target.hpp"

namespace latticegate::targets {

[[nodiscard]] std::shared_ptr<Target> make_sparql_target(const Context&);

}  // namespace latticegate::targets
