#include "gateway/frontends/common/turtle_results.hpp"

#include <set>

#include "converters/rdf/turtle.hpp"
#include "gateway/search/result_id.hpp"
#include "gateway/sparql/mediator.hpp"

namespace latticegate::frontends {
namespace {

namespace rdf = converters::rdf;

/// That of the member which the mediator names a cluster for.
std::string id_of(const search::Result& result, converters::Keys& keys) {
    std::set<std::pair<std::string_view, std::string>> ids;
    for (const search::Member& member : result.members) {
        ids.emplace(member.database,
                    search::lasting_id(search::make_result_id(member.database, member.record)));
    }
    const std::string id = ids.empty() ? result.id : ids.begin()->second;
    // A database may hold different records under one number.
    return keys.claim(id) == id ? id : result.id;
}

}  // namespace

TurtleResults::TurtleResults(const dbconf::Config& config, const std::string& origin)
    : lattice_(config.lattice), iris_(sparql::record_iris(config, origin)) {
    for (const auto& database : config.databases) {
        readers_.try_emplace(database->id, config.crosswalks, database->reading);
    }
}

void TurtleResults::write(const search::Result& result, converters::Keys& keys,
                          std::string& out) const {
    std::vector<converters::Record> decoded;
    decoded.reserve(result.members.size());
    for (const auto& [database, record] : result.members) {
        const auto reader = readers_.find(database);
        try {
            decoded.push_back(reader != readers_.end() ? reader->second.evidence(record).record
                                                       : record);
        } catch (const Error&) {
            decoded.push_back(record);  // What was read at first still stands.
        }
    }
    rdf::write_record(*lattice_, rdf::iri(iris_.iri_of(id_of(result, keys))),
                      rdf::statements_of(result.item, decoded), keys, out);
}

}  // namespace latticegate::frontends
