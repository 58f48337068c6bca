// Encodes the responses of an SRU server.
#pragma once

#include "gateway/protocols/sru/request.hpp"

namespace latticegate::protocols::sru {

/// `data` and `extra` are well-formed XML that declares its own namespaces.
struct OutgoingRecord {
    std::string data;
    std::string extra;
    std::string schema;         // Its URI, if that is not the request's `schema`.
    std::optional<Error> loss;  // If set, a diagnostic stands in for `data`.
};

struct OutgoingFacet {
    struct Term {
        std::string value;
        std::string url;  // Of the search narrowed to it.
        std::size_t count = 0;
    };

    std::string label, index;
    std::vector<Term> terms;  // Never empty.
};

struct SearchResult {
    std::optional<std::size_t> total;  // Left out if there is no count to give.
    bool total_is_exact = true;
    std::vector<OutgoingRecord> records;  // From the request's start, in its schema.
    std::optional<std::size_t> next;
    std::optional<Error> diagnostic;
    std::string extra;                  // Well-formed XML.
    std::vector<OutgoingFacet> facets;  // Only for SRU 2.0.
};

struct ScanResult {
    std::vector<std::pair<std::string, std::optional<std::size_t>>> terms;  // With their counts.
    std::optional<Error> diagnostic;
    std::string extra;  // Well-formed XML.
};

[[nodiscard]] std::string_view media_type(const Style&);

[[nodiscard]] std::string encode_search_response(const SruRequest&, const SearchResult&);
[[nodiscard]] std::string encode_scan_response(const Style&, const ScanResult&);
/// `record` is ZeeRex. The response always has one, even beside a diagnostic.
[[nodiscard]] std::string encode_explain_response(const Style&, const std::string& record,
                                                  const std::optional<Error>& diagnostic);
/// The response to a search or scan that was refused before it began.
[[nodiscard]] std::string encode_refusal(const SruRequest&, const Error&);

}  // namespace latticegate::protocols::sru
