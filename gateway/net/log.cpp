#include "gateway/net/log.hpp"

#include <spdlog/spdlog.h>

namespace latticegate::net {

void log_error(const std::string& message) { spdlog::error(std::string_view(message)); }

}  // namespace latticegate::net
