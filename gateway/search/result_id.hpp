// The id of a result, which carries enough to find its record again.
#pragma once

#include <string>
#include <string_view>

#include "converters/record.hpp"

namespace latticegate::search {

/// Safe in a URL. It encodes the database, the source's id, an ISBN and the first title words.
[[nodiscard]] std::string make_result_id(std::string_view database, const converters::Record&);

}  // namespace latticegate::search
