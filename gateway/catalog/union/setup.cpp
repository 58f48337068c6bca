#include "gateway/catalog/union/setup.hpp"

#include <fmt/core.h>

#include "base/did_you_mean.hpp"
#include "base/error.hpp"
#include "converters/signature.hpp"
#include "gateway/catalog/index/layout.hpp"

namespace latticegate::catalog {
namespace {

/// A build that hashes otherwise costs only a re-index.
std::string digest_of(const std::string& text) {
    return fmt::format("{:x}", std::hash<std::string>()(text));
}

}  // namespace

Setup::Setup(const dbconf::Config& config)
    : settings(config.union_catalog), lattice(config.lattice) {
    if (!settings) {
        throw Error(Fault::bad_configuration,
                    "no database is harvested; add harvest = true to the file of one");
    }
    // A program that knows nothing of the listing must re-index, and not add records that lack it.
    recipe = digest_of(fmt::format("{}\nlisting {}", settings->recipe, layout::listing));
    for (const auto& database : config.databases) {
        if (!database->harvest) continue;
        sources.emplace(database->id,
                        SourceSetup{converters::Reader(config.crosswalks, database->reading),
                                    digest_of(converters::signature_of(database->reading)),
                                    traits_of(database->protocol).harvest ==
                                        dbconf::HarvestMethod::repository});
    }
}

const Setup::SourceSetup& Setup::source(std::string_view name) const {
    if (const auto found = sources.find(name); found != sources.end()) return found->second;
    std::vector<std::string> names;
    names.reserve(sources.size());
    for (const auto& [known, ignored] : sources) names.push_back(known);
    throw Error(Fault::unknown_database,
                fmt::format("no database \"{}\" is harvested{}", name, suggestion(name, names)),
                std::string(name));
}

}  // namespace latticegate::catalog
