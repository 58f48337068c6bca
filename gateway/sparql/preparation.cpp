// All that happens to a query before any database is asked.
#include <algorithm>

#include <fmt/core.h>

#include "gateway/net/tcp.hpp"
#include "gateway/sparql/mediator.hpp"
#include "gateway/sparql/syntax/parser.hpp"
#include "gateway/sparql/unfolding/searches.hpp"

namespace latticegate::sparql {
namespace {

/// The most that one solution matches.
std::size_t triples_joined(const Pattern& pattern) {
    std::size_t count = pattern.kind == Pattern::Kind::triple ? 1 : 0;
    for (const PatternPtr& part : pattern.parts) {
        const std::size_t more = triples_joined(*part);
        count = pattern.kind == Pattern::Kind::alternatives ? std::max(count, more) : count + more;
    }
    return count;
}

void check_size(const Query& query, const dbconf::LinkedDataSettings& settings) {
    const std::size_t patterns = triples_joined(*query.pattern);
    if (patterns <= settings.patterns) return;
    throw Error(Fault::query_too_large,
                fmt::format("the query joins {} triple patterns, and the limit is {}", patterns,
                            settings.patterns));
}

void check_size(const Unfolding& unfolding) {
    std::vector<RecordSearch> searches;
    for (const Demand& demand : unfolding.demands) {
        if (!demand.joined) add_searches(demand.query, searches);
        if (searches.size() <= most_searches) continue;
        throw Error(Fault::query_too_large,
                    fmt::format("the query needs more than {} searches, which is the limit; list "
                                "fewer values",
                                most_searches));
    }
    if (unfolding.records.size() <= most_named_records) return;
    throw Error(Fault::query_too_large,
                fmt::format("the query names {} records, and the limit is {}",
                            unfolding.records.size(), most_named_records));
}

void replace_example(std::string& text, const std::string& name) {
    for (std::size_t at = 0; (at = text.find(example_value, at)) != std::string::npos;
         at += name.size()) {
        text.replace(at, example_value.size(), name);
    }
}

void show_variable(PlannedSearch& search) {
    replace_example(search.query, search.for_each);
    for (search::DatabasePlan& plan : search.databases) {
        replace_example(plan.sent, search.for_each);
        for (auto& condition : plan.conditions) replace_example(condition.term, search.for_each);
    }
}

}  // namespace

RecordIris record_iris(const dbconf::Config& config, const std::string& origin) {
    const std::string& configured = linked_data_of(config)->base_url;
    if (!configured.empty()) return {configured, true};
    if (!origin.empty()) return {origin};
    return {fmt::format("{}://{}", config.tls.required ? "https" : "http",
                        net::host_and_port(config.listen.host, config.listen.port))};
}

Prepared prepare(const search::Gateway& gateway, SparqlRequest request) {
    const dbconf::Config& config = gateway.config();
    const dbconf::LinkedDataSettings& settings = *linked_data_of(config);
    Prepared prepared{gateway, std::move(request), vocabularies_of(config)};
    prepared.iris = record_iris(config, prepared.request.origin);
    prepared.query = parse_query(prepared.request.query);
    check_size(prepared.query, settings);
    Budget budget(settings.evaluation, prepared.request.stop);
    prepared.unfolding = unfold(prepared.query, *prepared.vocabularies, prepared.iris, budget);
    check_size(prepared.unfolding);
    if (dbconf::select_databases(config, prepared.request.databases).empty())
        throw Error(Fault::unknown_database, "the gateway has no database to search");
    return prepared;
}

Prepared prepare_description(const search::Gateway& gateway, SparqlRequest request,
                             std::string_view id) {
    const std::string iri = record_iris(gateway.config(), request.origin).iri_of(id);
    request.query = fmt::format("CONSTRUCT WHERE {{ {} ?p ?o }}", rdf::quoted_iri(iri));
    Prepared prepared = prepare(gateway, std::move(request));
    prepared.query.prefixes.assign(predefined_prefixes().begin(), predefined_prefixes().end());
    prepared.gives_whole_graph = true;
    return prepared;
}

std::vector<PlannedSearch> plan(const Prepared& prepared) {
    std::vector<PlannedSearch> planned;
    std::vector<RecordSearch> searches;
    for (const Demand& demand : prepared.unfolding.demands) {
        const std::size_t before = searches.size();
        add_searches(demand.query, searches);
        for (std::size_t i = before; i < searches.size(); ++i) {
            PlannedSearch& one = planned.emplace_back(PlannedSearch{demand.subject, demand.stage});
            one.query = to_string(prepared.vocabularies->lattice(), searches[i].query);
            one.databases = prepared.gateway.plan({.query = searches[i].query,
                                                   .databases = prepared.request.databases,
                                                   .mapping = prepared.request.mapping});
            if (!demand.joined) continue;
            one.for_each = '?' + prepared.query.names[*demand.joined];
            show_variable(one);
        }
        if (demand.joined) searches.resize(before);
    }
    return planned;
}

}  // namespace latticegate::sparql
