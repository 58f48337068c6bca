#include "gateway/search/backend.hpp"

#include "base/join.hpp"
#include "gateway/catalog/union/union_catalog.hpp"
#include "lattice/planner/planner.hpp"

namespace latticegate::search {

Question::Question(std::shared_ptr<const lattice::Lattice> vocabulary, const Request& request)
    : lattice(std::move(vocabulary)),
      query(*lattice, request.query),
      ranker(*lattice, request.query),
      mapping(request.mapping),
      filter(request.filter),
      eager(request.eager),
      window(request.window),
      skipped(request.skipped) {}

converters::Record Backend::read(std::string_view bytes, std::string_view handle) const {
    return catalog ? catalog->read(catalog::Handle::parse(handle), bytes) : reader.read(bytes);
}

converters::Evidence Backend::evidence(const converters::Record& record) const {
    return catalog ? catalog->evidence(record) : reader.evidence(record);
}

Prepared Backend::prepare(const Question& question) const {
    return prepare(question, schema->at(net::Clock::now()));
}

Prepared Backend::prepare(const Question& question,
                          std::shared_ptr<const KnownSchema::View> known) const {
    Prepared prepared{
        make_plan(question.query, known->schema, database->rules.get(), question.mapping)};
    lattice::Plan& plan = prepared.plan;
    plan.notes.insert(plan.notes.end(), known->notes.begin(), known->notes.end());
    prepared.schema = std::move(known);
    prepared.report = {.id = database->id,
                       .title = database->title,
                       .fidelity = plan.fidelity,
                       .conditions = std::move(plan.conditions),
                       .rules = std::move(plan.rules),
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

std::string versions_of(const std::vector<std::shared_ptr<const Backend>>& backends) {
    return join(backends, "\n",
                [](const auto& backend) { return backend->version + backend->target->version(); });
}

}  // namespace latticegate::search
