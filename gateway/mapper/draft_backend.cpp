#include "gateway/mapper/draft_backend.hpp"

#include "gateway/net/wait_for.hpp"
#include "gateway/protocols/cql/cql.hpp"

namespace latticegate::mapper {

DraftBackend::DraftBackend(net::Runtime& runtime, const dbconf::Config& config,
                           std::shared_ptr<const dbconf::Database> database)
    : lattice_(config.lattice),
      backend_{database, converters::Reader(config.crosswalks, database->reading), nullptr,
               std::make_shared<search::KnownSchema>(database->schema)} {
    const double rate = database->requests_per_second;
    backend_.target =
        targets::make_target({runtime, config, database, backend_.reader,
                              rate > 0 ? std::make_shared<net::LocalPacer>(rate) : nullptr});
}

DraftBackend::~DraftBackend() {
    backend_.target->close([kept_until_closed = backend_.target] {});
}

search::Prepared DraftBackend::prepare(std::string_view query) const {
    const search::Request request{.query = protocols::parse_cql(*lattice_, query).query};
    return backend_.prepare(search::Question(lattice_, request));
}

search::DatabasePlan DraftBackend::plan(std::string_view query) const {
    return prepare(query).report;
}

targets::Batch DraftBackend::fetch(std::string_view query, std::size_t count,
                                   net::Deadline deadline) const {
    const search::Prepared prepared = prepare(query);
    if (prepared.failure || prepared.plan.searches.empty()) return {.failure = prepared.failure};
    const targets::Fetch first{prepared.plan.searches.front(), 0, count, deadline};
    const auto batch = net::wait_until<targets::Batch>(
        deadline + std::chrono::seconds(1),
        [&](const auto& done) { backend_.target->fetch(first, done); });
    if (!batch) return {.failure = Error(Fault::timeout, "the database did not answer in time")};
    return *batch;
}

}  // namespace latticegate::mapper
