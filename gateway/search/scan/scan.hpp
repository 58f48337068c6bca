// Lists the terms of an attribute around one term, merged from all databases.
#pragma once

#include "gateway/search/gateway.hpp"

namespace latticegate::search {

inline constexpr std::size_t max_scan_terms = 200;

struct ScanRequest {
    lattice::AttributeId attribute = lattice::attr::keywords;
    std::string term;
    bool whole_values = false;  // Headings instead of words, where a field has them.
    std::size_t before = 0;     // How many of the `count` terms should precede `term`.
    std::size_t count = 20;     // Clamped to max_scan_terms.
    std::vector<std::string> databases;
    bool exclusive = false;  // `term` itself is left out, as for a position of 0.
    bool prefix = false;     // Only the terms that begin with `term`.
    net::Deadline deadline = net::Deadline::max();  // Counts if it is before the configured one.
    std::stop_token stop;                           // The client has left.
};

struct ScanTerm {
    std::string value;
    std::optional<std::size_t> count;  // The sum over the databases that gave one.
};

struct ScanReport {
    std::string id;
    State state = State::ok;
    std::string message;         // Also when it is ok, if one of its fields failed.
    std::optional<Fault> fault;  // Set unless it is ok.
};

struct ScanAnswer {
    std::vector<ScanTerm> terms;
    std::size_t before = 0;  // How many of them precede the term.
    std::vector<ScanReport> databases;
    bool cut_short = false;  // There are fewer terms than were asked for, and the list goes on.
};

/// Terms are in the order of their folded forms, and scanning on from the last one goes forward.
/// Throws Error for a bad request. Otherwise calls `done` once, on an I/O thread, by the deadline.
void scan(const Gateway&, const ScanRequest&, std::function<void(ScanAnswer)> done);

}  // namespace latticegate::search
