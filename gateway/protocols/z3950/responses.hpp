// What a Z39.50 server sends, as values.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "gateway/protocols/facet_counts.hpp"
#include "gateway/protocols/z3950/opac.hpp"

namespace latticegate::protocols::z3950 {

struct Diagnostic {
    int code = 0;  // Of Bib-1. One of another set is 100, with its own number in `detail`.
    std::string detail;

    bool operator==(const Diagnostic&) const = default;
};

/// One position of a result set: a record, or why there is none.
using Entry = std::variant<std::string, OpacRecord, Diagnostic>;

struct Records {
    std::vector<Entry> entries;
    std::vector<Diagnostic> diagnostics;  // About the request as a whole.
};

struct InitResponse {
    bool accepted = false;
    std::vector<Diagnostic> diagnostics;
    bool scans = false;  // It offers the Scan service.
    bool sorts = false;  // And Sort.
};

/// How many records of the database have one term of the query.
struct TermCount {
    std::string term;  // In the server's character set, and in its own spelling.
    std::size_t count = 0;
};

struct SearchResponse {
    bool succeeded = false;
    bool partial = false;  // The result set holds only some of the matches.
    std::size_t hits = 0;
    Records records;
    std::vector<TermCount> term_counts;  // From SearchResult-1.
    std::vector<FacetCounts> facets;     // In the server's character set.
};

struct SortResponse {
    bool succeeded = false;  // In full.
    std::vector<Diagnostic> diagnostics;
};

struct PresentResponse {
    bool succeeded = false;  // In full.
    Records records;
};

struct ScanResponse {
    struct Term {
        std::string value, display;  // In the server's character set. Either may be empty.
        std::optional<std::size_t> count;
    };

    bool failed = false;
    std::vector<Term> terms;
    std::vector<Diagnostic> diagnostics;  // Those that stand in for terms too.
};

struct Close {
    bool denied = false;  // For a security violation.
    std::string reason;   // In words.
};

using Response =
    std::variant<InitResponse, SearchResponse, SortResponse, PresentResponse, ScanResponse, Close>;

/// Throws Error(bad_response) if the PDU is malformed or of another kind.
[[nodiscard]] Response decode_response(std::string_view pdu);

}  // namespace latticegate::protocols::z3950
