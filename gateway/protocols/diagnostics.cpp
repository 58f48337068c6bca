#include "gateway/protocols/diagnostics.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>
#include <yaz/diagbib1.h>
#include <yaz/diagsrw.h>

#include "base/ascii.hpp"
#include "base/lists.hpp"
#include "lattice/text/normal_forms.hpp"

namespace latticegate::protocols {
namespace {

/// The first number is the one that is sent; all are understood. Zeros fill the rest.
using Codes = std::array<int, 7>;

struct Row {
    Fault fault;
    Codes bib1;
    Codes sru;
};

// A number that is received means the fault of the first row that has it.
constexpr auto rows = std::to_array<Row>({
    {Fault::diagnostic, {1, 3, 14, 100}, {1, 47, 48}},
    {Fault::unavailable, {2, 29, 109}, {2, 52}},
    {Fault::malformed_query, {108}, {10, 13, 14}},
    {Fault::query_too_large, {11, 5, 6, 7}, {12, 23, 38}},
    {Fault::empty_term, {125}, {27}},
    // "Truncated word too short" is the fault of one term, and no sign that truncation is lacking.
    {Fault::invalid_term, {126, 9}, {36, 29}},
    {Fault::unsupported_index, {114}, {16}},
    {Fault::unsupported_context_set, {121}, {15}},
    {Fault::unsupported_relation, {117}, {19}},
    {Fault::unsupported_modifier, {117}, {20, 21}},
    {Fault::unsupported_structure, {118}, {24}},
    {Fault::unsupported_truncation, {120}, {28, 30, 49}},
    {Fault::unsupported_position, {119}, {32, 31}},
    {Fault::unsupported_completeness, {122}, {19}},
    {Fault::unsupported_combination, {123}, {22, 18}},
    {Fault::unsupported_operator, {110}, {37, 46}},
    {Fault::unsupported_proximity, {110, 129, 131, 132}, {39, 40, 41, 42, 43, 44}},
    {Fault::unsupported_sort, {207}, {80}},
    {Fault::unsupported_format, {239, 227, 238, 1066}, {66, 67, 69}},
    {Fault::unsupported_version, {100}, {5}},
    {Fault::unsupported_operation, {1025}, {4}},
    {Fault::unsupported_packing, {239}, {71}},
    {Fault::unsupported_parameter, {100}, {8}},
    {Fault::missing_parameter, {100}, {7}},
    {Fault::bad_parameter, {100}, {6}},
    {Fault::unknown_database, {235}, {235}},
    {Fault::start_out_of_range, {13}, {61}},
    {Fault::unreachable, {2}, {2}},
    {Fault::timeout, {2}, {2}},
    {Fault::access_denied, {236, 101, 1010, 1011, 1012, 1013, 1014}, {3, 68, 236}},
    {Fault::result_set_lost, {30, 27}, {51}},
    {Fault::bad_response, {2}, {2}},
    {Fault::suspended, {2}, {2}},
    {Fault::congested, {2}, {2}},
    {Fault::cancelled, {2}, {2}},
    {Fault::bad_configuration, {1}, {1}},
    {Fault::unreadable_input, {1}, {1}},
    {Fault::bad_record, {14}, {63}},
    {Fault::internal, {1}, {1}},
});
static_assert(rows.size() == static_cast<std::size_t>(Fault::internal) + 1,
              "each fault needs a row");

int code_of(Fault fault, Codes Row::* column) {
    const auto* row =
        std::find_if(rows.begin(), rows.end(), [fault](const Row& r) { return r.fault == fault; });
    return ((*row).*column).front();
}

Fault fault_of(int code, Codes Row::* column) {
    if (code == 0) return Fault::diagnostic;
    for (const Row& row : rows) {
        const Codes& codes = row.*column;
        if (contains(codes, code)) return row.fault;
    }
    return Fault::diagnostic;
}

/// Adds a part to a message, unless it says nothing new.
void add_part(std::string& message, std::string_view part) {
    part = trim(part);
    const std::string said = ascii_lower(message);
    if (part.empty() || said.ends_with(": " + ascii_lower(part))) return;
    message += ": " + lattice::to_nfc(part);
}

/// YAZ's text for a number; empty if it has only its stock phrase for unknown ones.
std::string_view standard_text(const char* (*look_up)(int), int code) {
    const char* text = look_up(code);
    const char* unknown = look_up(-1);
    if (text == nullptr || (unknown != nullptr && std::string_view(text) == unknown)) return {};
    return text;
}

}  // namespace

int bib1_code(Fault fault) { return code_of(fault, &Row::bib1); }
int sru_code(Fault fault) { return code_of(fault, &Row::sru); }

Error from_bib1(int code, const std::string& detail) {
    std::string text = fmt::format("Bib-1 diagnostic {}", code);
    add_part(text, standard_text(yaz_diag_bib1_str, code));
    add_part(text, detail);
    return {fault_of(code, &Row::bib1), text, detail};
}

Error from_sru(int code, const std::string& message, const std::string& detail) {
    std::string text = code == 0 ? "SRU diagnostic" : fmt::format("SRU diagnostic {}", code);
    add_part(text, standard_text(yaz_diag_srw_str, code));
    add_part(text, message);
    add_part(text, detail);
    return {fault_of(code, &Row::sru), text, detail};
}

}  // namespace latticegate::protocols
