// What a Z39.50 client sends, as values and as BER.
#pragma once

#include <string>
#include <vector>

#include "gateway/protocols/z3950/rpn.hpp"

namespace latticegate::protocols::z3950 {

/// How records are asked for.
struct RecordFormat {
    std::string syntax;  // A name that YAZ knows, or a dotted OID.
    std::string element_set;

    bool operator==(const RecordFormat&) const = default;
};

/// The formats to try, in order, for a database's `syntaxes`. A name that is no record syntax,
/// such as "marcxml" or "dc", is a schema of XML. Never empty.
[[nodiscard]] std::vector<RecordFormat> record_formats(const std::vector<std::string>& syntaxes,
                                                       const std::string& element_set);

struct InitRequest {
    std::string user, password, group;
    std::size_t message_bytes = 0;  // The largest response and record that are welcome.
    std::string charset;            // To propose for terms. Empty: no negotiation.
};

/// Replaces the connection's one result set.
struct SearchRequest {
    std::string database;  // Or several, joined by "+".
    Rpn query;
    std::size_t piggyback = 0;  // Records to send with the response.
    RecordFormat format;
    /// Native fields whose commonest values are to be counted, by YAZ's facet extension.
    std::vector<std::string> facets;
    std::size_t facet_terms = 0;  // For each.
};

/// Sorts the connection's one result set in place, without regard to case.
struct SortRequest {
    Attributes key;
    bool descending = false;

    bool operator==(const SortRequest&) const = default;
};

struct PresentRequest {
    std::size_t start = 1;
    std::size_t count = 0;
    RecordFormat format;
};

struct ScanRequest {
    std::string database;    // Or several, joined by "+".
    Rpn start;               // A term.
    std::size_t before = 0;  // How many of the `count` terms should precede it.
    std::size_t count = 0;
};

/// With the reason "finished".
struct CloseRequest {};

[[nodiscard]] std::string encode(const InitRequest&);
[[nodiscard]] std::string encode(const SearchRequest&);
[[nodiscard]] std::string encode(const SortRequest&);
[[nodiscard]] std::string encode(const PresentRequest&);
[[nodiscard]] std::string encode(const ScanRequest&);
[[nodiscard]] std::string encode(const CloseRequest&);

}  // namespace latticegate::protocols::z3950
