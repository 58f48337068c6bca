// A relational database as a target.
#pragma once

#include "gateway/targets/target.hpp"

namespace latticegate::targets {

[[nodiscard]] std::shared_ptr<Target> make_sql_target(const Context&);

}  // namespace latticegate::targets
