// What matching compares of one record.
#pragma once

#include <cstdint>
#include <vector>

#include "converters/record.hpp"

namespace latticegate::merge {

struct Profile {
    std::vector<std::uint64_t> keys;  // Records that share one are the same edition.
};

/// Any thread may call it, so that the work is spread over the threads that receive records.
[[nodiscard]] Profile make_profile(const converters::Record&);

}  // namespace latticegate::merge
