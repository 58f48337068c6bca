// The names of the formats that records are read from. They are in the table in read/formats.cpp.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "converters/record.hpp"

namespace latticegate::converters {

/// Those that `convert --from` takes.
[[nodiscard]] std::vector<std::string> input_format_names();
[[nodiscard]] std::optional<Syntax> input_format_named(std::string_view name);
/// The one for messages.
[[nodiscard]] std::string_view input_format_name(Syntax);

/// A value of a database's key `syntax`: a name by which a server is asked for a format.
struct RequestName {
    enum class Probed : std::uint8_t { never, over_z3950, always };

    std::string_view name;
    Probed probed = Probed::never;  // Whether `probe` tries it of its own accord.
    /// What SRU servers call it, unless it is a schema that the gateway serves itself.
    std::vector<std::string_view> sru_schemas;
    bool ignores_case = true;        // If not, a name in another case is a server's own.
    Syntax syntax = Syntax::custom;  // Of its row in the table.
};

/// In the order in which `probe` tries them.
[[nodiscard]] const std::vector<RequestName>& request_names();
/// Null for a name that only a server knows.
[[nodiscard]] const RequestName* find_request_name(std::string_view name);

}  // namespace latticegate::converters
