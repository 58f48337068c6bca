// Brings the union catalogue's copy of a database up to date.
#pragma once

#include <stop_token>

#include "base/error.hpp"
#include "gateway/catalog/union/updater.hpp"
#include "gateway/net/runtime.hpp"

namespace latticegate::harvest {

struct Counts {
    std::size_t added = 0, changed = 0, deleted = 0, rejected = 0, unchanged = 0;

    Counts& operator+=(const Counts&);
    /// "600 added, 0 changed, 0 deleted, 2 rejected"
    [[nodiscard]] std::string text() const;
};

struct Position {
    std::size_t records = 0;            // Met so far.
    std::uint64_t done = 0, total = 0;  // In any unit. A total of 0 is not known.
};

/// Both are called on the harvest's thread, and may be unset.
struct Observer {
    std::function<void(const Position&)> progress;
    /// A rejected record, a wait, deletions that were held back. It holds no secret.
    std::function<void(const std::string&)> note;
};

struct Task {
    net::Runtime& runtime;
    const dbconf::Config& config;
    catalog::Updater& updater;
    std::shared_ptr<const dbconf::Database> database;  // It has `harvest`.
    bool full = false;                                 // Asks for every record, changed or not.
    bool force = false;  // Full, and deletes even if the answer is empty or has new gaps.
    std::stop_token stop;
    Observer observer;
};

struct Outcome {
    Counts counts;  // Of what was committed, which stays whatever happened next.
    /// Fault::cancelled if it was stopped, and Fault::internal if the catalogue cannot be written.
    std::optional<Error> failure;
    std::chrono::seconds pause{0};  // For which the server has asked to be left alone.
};

/// Goes on where an earlier harvest broke off. Blocks, so it is not for the runtime's threads,
/// which must be running. Leaves nothing uncommitted.
[[nodiscard]] Outcome harvest(const Task&);

struct LastHarvest {
    bool is_unfinished = false;  // Or it was of another address, table, set, format or query.
    std::string remark;          // Why the last harvest failed, or held back its deletions.
};
[[nodiscard]] LastHarvest last_harvest_of(const catalog::Updater&, const dbconf::Database&);

/// Adds a problem for each query that is not valid CQL.
void check_queries(const dbconf::Config&, Problems&);

}  // namespace latticegate::harvest
