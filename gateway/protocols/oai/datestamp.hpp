// The dates of OAI-PMH.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace latticegate::protocols::oai {

using Time = std::chrono::sys_seconds;

enum class Granularity : std::uint8_t { day, second };

/// Reads "2024-02-01" and "2024-02-01T12:00:00Z". Servers also send fractions of a second, an
/// offset, or no zone, which is taken for UTC. Nothing if the text is no date.
[[nodiscard]] std::optional<Time> parse_datestamp(std::string_view);

/// Rounded down, so that as `from` it never passes over a change.
[[nodiscard]] std::string format_datestamp(Time, Granularity = Granularity::second);

}  // namespace latticegate::protocols::oai
