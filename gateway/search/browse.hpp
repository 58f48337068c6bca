// Navigates the union catalogue along several dimensions at once.
#pragma once

#include "gateway/catalog/union_state.hpp"
#include "gateway/search/gateway.hpp"

namespace latticegate::search {

inline constexpr std::size_t max_browse_values = 1000;

struct BrowseRequest {
    /// A dimension's name and a BrowseValue::value. Repeating a name goes a level down.
    std::vector<std::pair<std::string, std::string>> chosen;
    lattice::Query query = lattice::Query::everything();
    std::size_t values = 50;  // The most for each dimension. Clamped to max_browse_values.
    std::size_t start = 1;
    std::size_t count = 10;                         // Of records. Clamped to max_page_size.
    net::Deadline deadline = net::Deadline::max();  // Counts if it is before the configured one.
    std::stop_token stop;                           // The client has left.
};

struct BrowseValue {
    std::string value;  // Of `time`: "1800", then "1810", then "1816".
    std::size_t count = 0;
};

struct BrowseDimension {
    std::string name, title;
    std::vector<std::string> levels;  // Their names, from the top: "century", "decade", "year".
    std::vector<std::string> path;    // The values chosen.
    /// Of levels[path.size()]; none at the bottom. The commonest first, unless `is_timeline`.
    std::vector<BrowseValue> values;
    std::size_t distinct = 0;  // How many values there are, with those that were left out.
    /// If not 0, the values are years in ascending order, each the first of this many.
    int years = 0;
    bool is_timeline = false;  // Every level is of years.
};

struct BrowseAnswer {
    std::size_t total = 0;  // Records; duplicates are not merged.
    std::size_t start = 1;
    std::vector<BrowseDimension> dimensions;     // All, in the order of their file.
    std::vector<Result> results;                 // Each has one member.
    std::vector<catalog::SourceStatus> sources;  // Those open to the client.
    catalog::KnowledgeGain knowledge_gain;
    std::vector<std::string> warnings;  // That nothing has been harvested yet, for one.
    std::optional<Error> failure;       // Then nothing else counts.
};

/// Sees only the sources that are open to the gateway's client. Throws Error(unknown_database) if
/// none is harvested, and Error(bad_parameter) for an unknown dimension or too many levels.
/// Otherwise calls `done` once, on an I/O thread, by the deadline.
void browse(const Gateway&, const BrowseRequest&, std::function<void(BrowseAnswer)> done);

}  // namespace latticegate::search
