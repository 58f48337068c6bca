#include "gateway/harvest/harvest.hpp"

#include <fmt/core.h>

#include "gateway/harvest/copy.hpp"
#include "gateway/harvest/selection.hpp"

namespace latticegate::harvest {

Counts& Counts::operator+=(const Counts& other) {
    added += other.added;
    changed += other.changed;
    deleted += other.deleted;
    rejected += other.rejected;
    unchanged += other.unchanged;
    return *this;
}

std::string Counts::text() const {
    return fmt::format("{} added, {} changed, {} deleted, {} rejected", added, changed, deleted,
                       rejected);
}

Outcome harvest(const Task& task) {
    Copy copy(task);
    try {
        copy.check_stop();
        switch (traits_of(task.database->protocol).harvest) {
            case dbconf::HarvestMethod::repository: copy_repository(copy); break;
            case dbconf::HarvestMethod::file: copy_file(copy); break;
            case dbconf::HarvestMethod::search: copy_result_set(copy); break;
            case dbconf::HarvestMethod::none:
                throw Error(Fault::internal, task.database->id + " cannot be harvested");
        }
    } catch (const Error& error) {
        return copy.fail(error);
    }
    return {copy.committed()};
}

void check_queries(const dbconf::Config& config, Problems& problems) {
    for (const auto& database : config.databases) {
        if (!database->harvest || !config.lattice) continue;
        try {
            std::ignore = query_of(*config.lattice, *database->harvest);
        } catch (const Error& error) {
            problems.push_back(
                {database->described_in.string(), database->harvest->query_line, error.what()});
        }
    }
}

}  // namespace latticegate::harvest
