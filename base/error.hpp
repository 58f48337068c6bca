// The one error type, and the one list of what can go wrong.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>

namespace latticegate {

/// gateway/protocols/diagnostics.hpp has each fault's number in Bib-1 and in SRU.
enum class Fault : std::uint8_t {
    // The request is at fault.
    malformed_query,
    query_too_large,
    empty_term,
    invalid_term,  // Not a value of the attribute, as in date > "soon".
    unsupported_index,
    unsupported_context_set,
    unsupported_relation,
    unsupported_modifier,
    unsupported_structure,
    unsupported_truncation,
    unsupported_position,
    unsupported_completeness,
    unsupported_combination,
    unsupported_proximity,
    unsupported_operator,
    unsupported_sort,
    unsupported_format,  // A record syntax, schema or output format.
    unsupported_version,
    unsupported_operation,
    unsupported_packing,
    unsupported_parameter,
    missing_parameter,
    bad_parameter,
    unknown_database,
    start_out_of_range,
    // A target is at fault.
    unreachable,  // No address, no connection, a bad certificate, or the connection was lost.
    timeout,
    access_denied,
    unavailable,  // It says that it cannot answer now.
    result_set_lost,
    bad_response,  // Not the protocol that was expected, cut short, or too large.
    diagnostic,    // Any other refusal.
    // The gateway held back.
    suspended,  // The target has failed too often to be asked now.
    congested,  // The deadline passed in a queue, or a limit of the gateway's was reached.
    cancelled,
    // Local files are at fault.
    bad_configuration,
    unreadable_input,
    bad_record,
    internal,
};

/// Whose fault it is. Decides a status, an exit code, and whether a server is held to account.
enum class Blame : std::uint8_t { request, target, gateway, local_files };

[[nodiscard]] Blame blame(Fault);

/// Whether it says that an index, a feature or an operator of the query is not supported.
[[nodiscard]] bool is_unsupported_search(Fault);

/// what() is a whole message for a person: the place, the cause and the way out.
class Error : public std::runtime_error {
public:
    Error(Fault fault, const std::string& message, std::string detail = {})
        : std::runtime_error(message), fault_(fault), detail_(std::move(detail)) {}

    [[nodiscard]] Fault fault() const { return fault_; }
    /// The offending name or value alone, for a diagnostic's details. May be empty.
    [[nodiscard]] const std::string& detail() const { return detail_; }

private:
    Fault fault_;
    std::string detail_;
};

/// Runs `work`, and returns what it throws. Any other exception becomes Error(internal).
template <class Work>
[[nodiscard]] std::optional<Error> failure_of(const Work& work) {
    try {
        work();
        return std::nullopt;
    } catch (const Error& error) {
        return error;
    } catch (const std::exception& error) {
        return Error(Fault::internal, error.what());
    }
}

}  // namespace latticegate
