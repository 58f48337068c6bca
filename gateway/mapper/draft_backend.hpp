// A database of a configuration that is not the running one, ready to be planned for and asked.
#pragma once

#include "gateway/search/backend.hpp"

namespace latticegate::mapper {

/// It leaves no trace in the gateway's caches and figures. Queries are CQL; a bad one throws Error.
class DraftBackend {
public:
    /// Does no I/O.
    DraftBackend(net::Runtime&, const dbconf::Config&, std::shared_ptr<const dbconf::Database>);
    DraftBackend(const DraftBackend&) = delete;
    DraftBackend& operator=(const DraftBackend&) = delete;
    ~DraftBackend();

    [[nodiscard]] search::DatabasePlan plan(std::string_view query) const;
    /// The first records of the plan's first search, unfiltered. Blocks, so not on an I/O thread.
    [[nodiscard]] targets::Batch fetch(std::string_view query, std::size_t count,
                                       net::Deadline) const;

private:
    [[nodiscard]] search::Prepared prepare(std::string_view query) const;

    std::shared_ptr<const lattice::Lattice> lattice_;
    search::Backend backend_;
};

}  // namespace latticegate::mapper
