#include "base/problems.hpp"

#include <fmt/format.h>

#include "base/error.hpp"

namespace latticegate {

std::string Problem::text() const {
    if (line == 0) return fmt::format("{}: {}", file, message);
    if (column == 0) return fmt::format("{}:{}: {}", file, line, message);
    return fmt::format("{}:{}:{}: {}", file, line, column, message);
}

void throw_if_any(const Problems& problems) {
    std::string message;
    for (const Problem& problem : problems) {
        if (!message.empty()) message += '\n';
        message += problem.text();
    }
    if (!problems.empty()) throw Error(Fault::bad_configuration, message);
}

}  // namespace latticegate
