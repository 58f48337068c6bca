// The lines of a RIS record, for reading it and for writing it again.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "converters/read/fields.hpp"

namespace latticegate::converters::ris {

struct Line {
    std::string tag;  // In lower case.
    std::string text;
};

/// Up to the ER line, with continuation lines joined. Warnings go to `Fields`.
[[nodiscard]] std::vector<Line> read_lines(std::string_view text, Fields&);

}  // namespace latticegate::converters::ris
