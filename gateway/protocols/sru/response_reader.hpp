// Decodes the searchRetrieve and scan responses of a target, by local names.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"
#include "gateway/protocols/facet_counts.hpp"

namespace latticegate::protocols::sru {

/// One position of a page. The number that the target gives it is not read: some restart at 1.
struct IncomingRecord {
    std::string xml;            // A document of its own, unpacked if it came as a string.
    std::optional<Error> loss;  // Why there is no record: mostly a surrogate diagnostic.
    bool repaired = false;      // It had characters that XML forbids.
};

struct Diagnostic : Error {
    Diagnostic(const Error& error, int code) : Error(error), number(code) {}

    int number;  // 0 if its URI is not a standard one.
};

struct SearchResponse {
    std::optional<std::size_t> hits;
    std::vector<IncomingRecord> records;
    std::vector<Diagnostic> diagnostics;
    /// The body is not SRU, or breaks off. What was read before that is still good.
    std::optional<Error> damage;
    std::vector<FacetCounts> facets;
};

/// Reads SRU 1.1, 1.2 and 2.0, and does not throw for bad input. A record that is not well formed
/// is repaired or else a loss, and those behind it are still read.
[[nodiscard]] SearchResponse decode_search_response(std::string_view body);

struct ScanResponse {
    /// Each in its listed_form(), with its count.
    std::vector<std::pair<std::string, std::optional<std::size_t>>> terms;
    std::vector<Diagnostic> diagnostics;
    std::optional<Error> damage;  // The body is no scan response.
};

/// Does not throw for bad input.
[[nodiscard]] ScanResponse decode_scan_response(std::string_view body);

}  // namespace latticegate::protocols::sru
