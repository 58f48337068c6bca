// The versions of SRU.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace latticegate::protocols::sru {

enum class Version : std::uint8_t { v1_1, v1_2, v2_0 };

[[nodiscard]] constexpr std::string_view name_of(Version version) {
    if (version == Version::v2_0) return "2.0";
    return version == Version::v1_1 ? "1.1" : "1.2";
}

[[nodiscard]] constexpr std::optional<Version> find_version(std::string_view name) {
    for (const Version version : {Version::v1_1, Version::v1_2, Version::v2_0}) {
        if (name == name_of(version)) return version;
    }
    return std::nullopt;
}

}  // namespace latticegate::protocols::sru
