// What is shown of a cluster: the best value for each field, and the best member.
#pragma once

#include <span>

#include "converters/writer.hpp"

namespace latticegate::merge {

/// `members` is not empty. The result depends on the records and their order alone.
[[nodiscard]] converters::Item summarize(std::span<const converters::Record> members);

}  // namespace latticegate::merge
