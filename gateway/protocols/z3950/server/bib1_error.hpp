// The Bib-1 diagnostics that a server gives, beyond those that a Fault stands for.
#pragma once

#include <string>

#include "gateway/protocols/diagnostics.hpp"

namespace latticegate::protocols::z3950::server {

enum class Bib1 : int {
    out_of_range = 13,
    over_message_size = 16,
    over_record_size = 17,
    set_exists = 21,
    database_combination = 23,
    element_set = 25,
    only_generic_element_set = 26,
    set_dropped = 27,
    no_such_set = 30,
    unspecified = 100,
    query_type = 107,
    too_many_databases = 111,
    attribute_type = 113,
    use = 114,
    relation = 117,
    structure = 118,
    position = 119,
    truncation = 120,
    attribute_set = 121,
    completeness = 122,
    attribute_combination = 123,
    set_name = 128,
    proximity_of_sets = 129,
    proximity_relation = 131,
    proximity_unit = 132,
    proximity_distance = 202,
    scan_step = 205,
    sort_sequence = 207,
    no_set_to_sort = 208,
    sort_by_database = 210,
    too_many_sort_keys = 211,
    sort_missing_action = 213,
    sort_relation = 214,
    extended_service = 221,
    malformed_scan = 228,
    term_type = 229,
    too_many_sets_to_sort = 230,
    scan_position = 233,
    record_syntax = 239,
    additional_ranges = 243,
    set_with_attributes = 245,
    complex_attribute = 246,
    bad_login = 1011,
    login_form = 1014,
    service = 1025,
    too_many_terms = 1029,
    schema = 1066,
};

/// An Error that knows its diagnostic. what() is the additional information, which for many
/// diagnostics is by convention the offending value alone.
class Bib1Error : public Error {
public:
    Bib1Error(Bib1 code, const std::string& information)
        : Error(Fault::diagnostic, information), code_(static_cast<int>(code)) {}
    /// Any other failure, under the number of its fault.
    [[nodiscard]] static Bib1Error of(const std::exception& failure) {
        if (const auto* own = dynamic_cast<const Bib1Error*>(&failure)) return *own;
        const auto* error = dynamic_cast<const Error*>(&failure);
        const int code = bib1_code(error != nullptr ? error->fault() : Fault::internal);
        return {static_cast<Bib1>(code), failure.what()};
    }

    [[nodiscard]] int code() const { return code_; }

private:
    int code_;
};

}  // namespace latticegate::protocols::z3950::server
