// One cell of CSV, in which a spreadsheet finds no formula.
#pragma once

#include <string>
#include <string_view>

namespace latticegate::converters {

/// On one line, and quoted as RFC 4180 asks.
void append_cell(std::string& out, std::string_view value);

}  // namespace latticegate::converters
