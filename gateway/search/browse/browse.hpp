// Navigates the union catalogue along several dimensions at once.
#pragma once

#include "gateway/catalog/union/union_state.hpp"
#include "gateway/search/gateway.hpp"
#include "gateway/search/resolve.hpp"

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

using catalog::BrowseDimension;
using catalog::BrowseValue;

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

/// For resolve(). `database` is `union` or a repository. A record whose source is not open
/// to the client is one that does not exist.
void fetch_by_handle(const Gateway&, const std::string& database, const catalog::Handle&,
                     std::function<void(Resolved)> done);

}  // namespace latticegate::search
