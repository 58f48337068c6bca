// Times as text, in UTC.
#pragma once

#include <chrono>
#include <string>

namespace latticegate {

/// `form` is as for strftime(): "%FT%TZ". Names of days and months are English.
[[nodiscard]] std::string format_utc(
    const char* form, std::chrono::system_clock::time_point = std::chrono::system_clock::now());
[[nodiscard]] std::string format_utc(const char* form, std::chrono::sys_seconds);

}  // namespace latticegate
