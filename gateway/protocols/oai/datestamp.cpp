#include "gateway/protocols/oai/datestamp.hpp"

#include <array>
#include <ctime>

#include "base/ascii.hpp"
#include "base/utc.hpp"

namespace latticegate::protocols::oai {
namespace {

/// Takes from `text` what fits the strptime() `form`.
bool take(std::string_view& text, const char* form, std::tm& parts) {
    const std::string terminated(text);
    const char* end = strptime(terminated.c_str(), form, &parts);
    if (end != nullptr) text.remove_prefix(static_cast<std::size_t>(end - terminated.c_str()));
    return end != nullptr;
}

}  // namespace

std::optional<Time> parse_datestamp(std::string_view text) {
    text = trim(text);
    std::tm parts{};
    if (text.find('-') != 4 || !take(text, "%Y-%m-%d", parts)) return std::nullopt;
    if (!text.empty() && !take(text, "T%H:%M:%S", parts) && !take(text, " %H:%M:%S", parts))
        return std::nullopt;
    if (text.starts_with('.')) text.remove_prefix(1);
    while (!text.empty() && is_digit(text.front())) text.remove_prefix(1);
    std::tm zone{};
    if (!text.empty() && (!take(text, "%z", zone) || !text.empty())) return std::nullopt;
    return Time(std::chrono::seconds(timegm(&parts) - zone.tm_gmtoff));
}

std::string format_datestamp(Time time, Granularity granularity) {
    return format_utc(granularity == Granularity::day ? "%F" : "%FT%TZ", time);
}

}  // namespace latticegate::protocols::oai
