// One configured database, ready to be planned for and asked.
#pragma once

#include <memory>

#include "gateway/search/answer.hpp"
#include "gateway/targets/target.hpp"

namespace latticegate::search {

struct Prepared {
    lattice::Plan plan;
    DatabasePlan report;
    std::optional<Error>
        failure;  // The target cannot send the plan, as when a term has no encoding.
};

/// Any thread may use it.
struct Backend {
    std::shared_ptr<const lattice::Lattice> lattice;
    std::shared_ptr<const dbconf::Database> database;
    converters::Reader reader;
    std::shared_ptr<targets::Target> target;

    [[nodiscard]] Prepared prepare(const Request&) const;
};

}  // namespace latticegate::search
