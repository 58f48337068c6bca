// The federated search, as every front end uses it.
#pragma once

#include <functional>
#include <memory>

#include "dbconf/config.hpp"
#include "gateway/search/answer.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::search {

/// Any thread may use it. Stop the runtime before destroying it.
class Gateway {
public:
    using MakeTarget = std::function<std::shared_ptr<targets::Target>(const targets::Context&)>;

    /// Does no I/O.
    Gateway(net::Runtime&, dbconf::Config, const MakeTarget& = targets::make_target);
    ~Gateway();

    [[nodiscard]] const dbconf::Config& config() const;

    /// Indexes the files among `databases` (none: all), so that no search waits for that. Blocks.
    void prepare(const std::vector<std::string>& databases);
    /// Uses no network. Throws Error(unknown_database).
    [[nodiscard]] std::vector<DatabasePlan> plan(const Request&) const;
    /// Throws Error for a bad request. Otherwise calls `done` once, on an I/O thread, by the
    /// deadline. A start past the end gives no results.
    void search(const Request&, std::function<void(Answer)> done);
    /// Takes leave of the targets. Blocks for a moment at most.
    void close();

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace latticegate::search
