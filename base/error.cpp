#include "base/error.hpp"

namespace latticegate {

// It has no default, so the compiler asks about each new fault.
Blame blame(Fault fault) {
    switch (fault) {
        case Fault::malformed_query:
        case Fault::query_too_large:
        case Fault::empty_term:
        case Fault::invalid_term:
        case Fault::unsupported_index:
        case Fault::unsupported_context_set:
        case Fault::unsupported_relation:
        case Fault::unsupported_modifier:
        case Fault::unsupported_structure:
        case Fault::unsupported_truncation:
        case Fault::unsupported_position:
        case Fault::unsupported_completeness:
        case Fault::unsupported_combination:
        case Fault::unsupported_proximity:
        case Fault::unsupported_operator:
        case Fault::unsupported_sort:
        case Fault::unsupported_format:
        case Fault::unsupported_version:
        case Fault::unsupported_operation:
        case Fault::unsupported_packing:
        case Fault::unsupported_parameter:
        case Fault::missing_parameter:
        case Fault::bad_parameter:
        case Fault::unknown_database:
        case Fault::start_out_of_range: return Blame::request;
        case Fault::unreachable:
        case Fault::timeout:
        case Fault::access_denied:
        case Fault::unavailable:
        case Fault::result_set_lost:
        case Fault::bad_response:
        case Fault::diagnostic: return Blame::target;
        case Fault::suspended:
        case Fault::congested:
        case Fault::cancelled: return Blame::gateway;
        case Fault::bad_configuration:
        case Fault::unreadable_input:
        case Fault::bad_record:
        case Fault::internal: return Blame::local_files;
    }
    return Blame::local_files;
}

bool is_unsupported_search(Fault fault) {
    switch (fault) {
        case Fault::unsupported_index:
        case Fault::unsupported_context_set:
        case Fault::unsupported_relation:
        case Fault::unsupported_modifier:
        case Fault::unsupported_structure:
        case Fault::unsupported_truncation:
        case Fault::unsupported_position:
        case Fault::unsupported_completeness:
        case Fault::unsupported_combination:
        case Fault::unsupported_proximity:
        case Fault::unsupported_operator: return true;
        default: return false;
    }
}

}  // namespace latticegate
