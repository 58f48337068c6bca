#include "gateway/search/backend.hpp"

#include "lattice/planner/planner.hpp"

namespace latticegate::search {

Prepared Backend::prepare(const Request& request) const {
    Prepared prepared{
        lattice::make_plan(*lattice, database->schema, request.query, request.mapping)};
    lattice::Plan& plan = prepared.plan;
    prepared.report = {.id = database->id,
                       .title = database->title,
                       .fidelity = plan.fidelity,
                       .conditions = std::move(plan.conditions),
                       .notes = std::move(plan.notes)};
    try {
        for (const lattice::NativeQuery& search : plan.searches) {
            if (!prepared.report.sent.empty()) prepared.report.sent += " ; ";
            prepared.report.sent += target->render(search);
        }
    } catch (const Error& error) {
        prepared.report.sent.clear();
        prepared.report.notes.emplace_back(error.what());
        prepared.failure = error;
    }
    return prepared;
}

}  // namespace latticegate::search
