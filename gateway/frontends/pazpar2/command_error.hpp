// The errors of the Pazpar2 protocol.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>

namespace latticegate::frontends::pazpar2 {

/// The values are the protocol's.
enum class Code : std::uint8_t {
    no_session = 1,
    missing_parameter = 2,
    bad_parameter = 3,
    bad_encoding = 4,
    bad_setting = 5,
    record_missing = 7,
    no_targets = 8,
    not_configurable = 9,
    record_failed = 10,
    not_implemented = 11,
    no_service = 12,
};

/// what() names the parameter, the cause and the way out.
struct CommandError : std::runtime_error {
    CommandError(Code number, const std::string& detail)
        : std::runtime_error(detail), code(number) {}

    Code code;
};

}  // namespace latticegate::frontends::pazpar2
