#include "base/utc.hpp"

#include <array>
#include <ctime>

namespace latticegate {

std::string format_utc(const char* form, std::chrono::system_clock::time_point time) {
    return format_utc(form, std::chrono::floor<std::chrono::seconds>(time));
}

std::string format_utc(const char* form, std::chrono::sys_seconds time) {
    const std::time_t seconds = time.time_since_epoch().count();
    std::tm parts{};
    gmtime_r(&seconds, &parts);
    std::array<char, 64> text{};
    return {text.data(), std::strftime(text.data(), text.size(), form, &parts)};
}

}  // namespace latticegate
