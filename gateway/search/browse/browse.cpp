#include "gateway/search/browse/browse.hpp"

#include <algorithm>

#include "base/lists.hpp"
#include "converters/origin.hpp"
#include "dbconf/read/union_settings.hpp"
#include "gateway/merge/summary.hpp"
#include "gateway/search/copies.hpp"
#include "gateway/search/path_mask.hpp"
#include "gateway/search/result_id.hpp"
#include "gateway/targets/local/local_work.hpp"
#include "gateway/targets/local/union_target.hpp"

namespace latticegate::search {
namespace {

Result result_of(const std::string& database, const converters::Record& record) {
    return {.id = make_result_id(database, record),
            .item = merge::summarize(std::span(&record, 1)),
            .members = {{database, record}}};
}

/// Throws Error(unknown_database) if no harvested database is open to the client.
std::shared_ptr<const Backend> union_of(const Gateway& gateway) {
    if (harvested_in(gateway.config()).empty()) {
        throw Error(Fault::unknown_database,
                    "there is no union catalogue to browse; add harvest = true to the file of a "
                    "database, and run `latticegate harvest`",
                    std::string(dbconf::union_database));
    }
    return gateway.backends({std::string(dbconf::union_database)}).front();
}

BrowseAnswer answer_from(const Backend& backend, const lattice::Lattice& lattice,
                         const catalog::Browsing& asked, const catalog::Checkpoint& checkpoint) {
    catalog::Browsed found = backend.catalog->browse(asked, backend.scope, checkpoint);
    const auto overview = backend.catalog->overview();
    BrowseAnswer answer{.total = found.total,
                        .start = asked.offset + 1,
                        .dimensions = std::move(found.dimensions),
                        .knowledge_gain = found.knowledge_gain,
                        .warnings = targets::warnings_about(*overview, backend.scope)};
    answer.warnings.insert(answer.warnings.end(), found.page.warnings.begin(),
                           found.page.warnings.end());
    for (const std::string& source : backend.scope)
        answer.sources.push_back(overview->status(source));
    const lattice::Filter filter(lattice, asked.query);
    for (const converters::Record& record : found.page.records) {
        Result& result = answer.results.emplace_back(result_of(backend.database->id, record));
        if (asked.query.is_everything()) continue;
        const converters::Evidence evidence = backend.evidence(record);
        result.verified =
            filter.check(evidence.values, evidence.conclusive) == lattice::Verdict::yes;
    }
    return answer;
}

void hide_paths(const PathMask& mask, Resolved& found) { mask.apply(found.failure); }

void hide_paths(const PathMask& mask, BrowseAnswer& answer) {
    mask.apply(answer.failure);
    for (std::string& warning : answer.warnings) mask.apply(warning);
}

template <class Result>
std::function<void(Result)> masked(const Gateway& gateway, std::function<void(Result)> done) {
    return [mask = gateway.path_mask(), done = std::move(done)](Result result) {
        if (mask) hide_paths(*mask, result);
        done(std::move(result));
    };
}

}  // namespace

void browse(const Gateway& gateway, const BrowseRequest& request,
            std::function<void(BrowseAnswer)> done) {
    if (request.start == 0) {
        throw Error(Fault::start_out_of_range, "there is no position 0; positions start at 1", "0");
    }
    const auto backend = union_of(gateway);
    const catalog::Browsing asked{request.chosen, request.query,
                                  std::min(request.values, max_browse_values), request.start - 1,
                                  std::min(request.count, max_page_size)};
    if (const auto overview = backend->catalog->overview(); !overview->problem)
        (void)catalog::paths_of(*overview, asked);
    targets::run_locally(gateway.runtime(),
                         std::min(request.deadline, net::Clock::now() + gateway.config().deadline),
                         request.stop, masked(gateway, std::move(done)),
                         [backend, lattice = gateway.config().lattice,
                          asked](const catalog::Checkpoint& checkpoint) {
                             return answer_from(*backend, *lattice, asked, checkpoint);
                         });
}

void fetch_by_handle(const Gateway& gateway, const std::string& database,
                     const catalog::Handle& handle, std::function<void(Resolved)> done) {
    const auto backend = gateway.backends({database}).front();
    const bool is_open = contains(backend->scope, handle.source);
    targets::run_locally(gateway.runtime(), net::Clock::now() + gateway.config().deadline, {},
                         masked(gateway, std::move(done)),
                         [backend, handle, is_open](const catalog::Checkpoint&) -> Resolved {
                             const auto record =
                                 is_open ? backend->catalog->record(handle) : std::nullopt;
                             if (!record) return {};
                             return {result_of(backend->database->id, *record)};
                         });
}

}  // namespace latticegate::search
