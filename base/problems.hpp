// The mistakes found in files that people write, each with its place.
#pragma once

#include <string>
#include <vector>

namespace latticegate {

struct Problem {
    std::string file;
    int line = 0;  // 0 when the file as a whole is meant.
    std::string message;
    int column = 0;

    /// "databases/met.toml:7: unknown attribute ..."
    [[nodiscard]] std::string text() const;
};
using Problems = std::vector<Problem>;

/// Throws Error(bad_configuration), with a line for each problem, unless there is none.
void throw_if_any(const Problems&);

}  // namespace latticegate
