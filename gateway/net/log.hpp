// The log, without its library's heavy header.
#pragma once

#include <string>

namespace latticegate::net {

void log_error(const std::string& message);

}  // namespace latticegate::net
