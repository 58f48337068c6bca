// Standard output for results, and standard error for messages.
#pragma once

#include <string_view>

namespace latticegate::cli {

/// Throws Error if standard output cannot be written, as on a full disk.
void print(std::string_view text);
void finish_output();

/// Writes each line of a message to standard error, without control characters.
void tell(std::string_view message);

}  // namespace latticegate::cli
