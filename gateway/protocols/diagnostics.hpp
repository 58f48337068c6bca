// Each fault's diagnostic in Bib-1 and in SRU, from one table.
#pragma once

#include <string>

#include "base/error.hpp"

namespace latticegate::protocols {

[[nodiscard]] int bib1_code(Fault);
[[nodiscard]] int sru_code(Fault);

/// What a target's diagnostic means. The message has its number, standard text and `detail`.
[[nodiscard]] Error from_bib1(int code, const std::string& detail);
[[nodiscard]] Error from_sru(int code, const std::string& message, const std::string& detail);

}  // namespace latticegate::protocols
